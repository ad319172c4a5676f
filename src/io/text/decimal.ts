// Reads a decimal number from bytes, to the same double as `Number` does.
import { MINUS, PLUS, POINT } from '../ascii.js';
import { POWERS_OF_TEN, productError } from '../exact-product.js';

/** A local copy, since the engine loads an imported constant anew on each turn of a loop. */
const ZERO = 0x30;
const LETTER_E = 0x65;
/** The bit that makes an ASCII letter lower case. */
const LOWER_CASE = 0x20;
/**
 * The digits are gathered in two integers. `head` takes them while it is below this, so it holds 15 and stays exact.
 * `tail` takes the next few, and a number with more is left to `Number`.
 */
const MAX_HEAD = 1e14;
const MAX_TAIL_DIGITS = 4;
/** A safety margin, far larger than the relative error of the correction in `quotient`. */
const MARGIN = 1e-9;

const decoder = new TextDecoder();

/**
 * Reads the number at `start`, of the form `-12.5e-3`, into `out[index]`, and returns its end. Returns -1 if none is
 * there, or if a point or an exponent lacks its digits. Some byte that is no part of the number must follow it.
 */
export function readDecimal(bytes: Uint8Array, start: number, out: Float64Array, index: number): number {
  const signLength = Number(bytes[start] === MINUS);
  let at = start + signLength;
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  let point = -1;
  for (; ; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0 || digit > 9) {
      if (point >= 0 || bytes[at] !== POINT) break;
      point = at;
    } else if (head < MAX_HEAD) head = head * 10 + digit;
    else if (++tailDigits <= MAX_TAIL_DIGITS) tail = tail * 10 + digit;
  }
  if (at === start + signLength || point === start + signLength || (point >= 0 && point === at - 1)) return -1;

  let power = point < 0 ? 0 : point + 1 - at;
  if ((bytes[at] | LOWER_CASE) === LETTER_E) {
    const sign = bytes[++at];
    if (sign === MINUS || sign === PLUS) at++;
    const first = at;
    let exponent = 0;
    for (; bytes[at] >= ZERO && bytes[at] <= ZERO + 9; at++) exponent = exponent * 10 + bytes[at] - ZERO;
    if (at === first) return -1;
    power += sign === MINUS ? -exponent : exponent;
  }

  let size = Number.NaN;
  if (Math.abs(power) < POWERS_OF_TEN.length) {
    // One operation on two exact numbers rounds correctly.
    if (tailDigits === 0) size = power > 0 ? head * POWERS_OF_TEN[power] : head / POWERS_OF_TEN[0 - power];
    else if (tailDigits <= MAX_TAIL_DIGITS && power <= 0)
      size = quotient(head, POWERS_OF_TEN[tailDigits], tail, POWERS_OF_TEN[0 - power]);
  }
  out[index] = Number.isNaN(size) ? Number(decoder.decode(bytes.subarray(start, at))) : size * (1 - 2 * signLength);
  return at;
}

/** Returns the double nearest to `(head * shift + tail) / divisor`, or NaN if that is too near halfway between two. */
function quotient(head: number, shift: number, tail: number, divisor: number): number {
  const rough = (head * shift) / divisor;
  const remainder = head * shift - rough * divisor - productError(rough, divisor);
  const correction = (remainder + (productError(head, shift) + tail)) / divisor;
  const result = rough + correction * (1 + MARGIN);
  return result === rough + correction * (1 - MARGIN) ? result : Number.NaN;
}
