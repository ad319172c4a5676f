// Converts between JavaScript strings and packed text: their UTF-8 bytes end to end, with an offset for each string.
import { allocate, quote, RFormulaError } from '../errors.js';
import type { PackedText } from '../kernel/level-table.js';

const encoder = new TextEncoder();
// Without ignoreBOM, a level that starts with U+FEFF would lose it.
const strictDecoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
/** One UTF-16 code unit takes at most this many bytes of UTF-8. */
const MAX_BYTES_PER_UNIT = 3;
const MAX_BYTES = 2 ** 31 - 1;
/** Strings are converted this many at a time, since a call to the encoder or decoder costs more than a short string. */
const GROUP_SIZE = 4096;
/** A group with more text than this is packed and unpacked one string at a time. */
const MAX_GROUP_LENGTH = 2 ** 20;
/** A byte with these two high bits continues a character. */
const CONTINUATION_BITS = 0b10;

/** Encodes strings as packed UTF-8. Null and undefined become empty strings. */
export function packText(strings: readonly (string | null | undefined)[]): PackedText {
  const offsets = new Int32Array(strings.length + 1);
  const units = strings.reduce((sum, text) => sum + (text?.length ?? 0), 0);
  let bytes = allocate('the text', () => new Uint8Array(Math.min(units, MAX_BYTES)));
  const append = (text: string, at: number): number => {
    const { read, written } = encoder.encodeInto(text, bytes.subarray(at));
    if (read === text.length) return written;
    if (bytes.length === MAX_BYTES) throw new RFormulaError('LIMIT', 'A column holds more than 2 GiB of text.');
    const length = Math.min(MAX_BYTES, 2 * bytes.length + MAX_BYTES_PER_UNIT * text.length);
    const larger = allocate('the text', () => new Uint8Array(length));
    larger.set(bytes);
    bytes = larger;
    return append(text, at);
  };
  for (let first = 0; first < strings.length; first += GROUP_SIZE) {
    const group = strings.slice(first, first + GROUP_SIZE);
    const length = group.reduce((sum, text) => sum + (text?.length ?? 0), 0);
    // If the group takes one byte for each code unit, it is ASCII, and each string's length is its size in bytes.
    const ascii = length <= MAX_GROUP_LENGTH && append(group.join(''), offsets[first]) === length;
    for (let row = first; row < first + group.length; row++) {
      const text = strings[row] ?? '';
      offsets[row + 1] = offsets[row] + (ascii ? text.length : append(text, offsets[row]));
    }
  }
  return { offsets, bytes: bytes.subarray(0, offsets[strings.length]) };
}

/**
 * Whether every string is valid UTF-8. To avoid decoding them one by one, it checks that each group is valid as a
 * whole, and that no string starts in the middle of a character.
 */
export function isUtf8({ offsets, bytes }: PackedText): boolean {
  for (let first = 0; first < offsets.length - 1; first += GROUP_SIZE) {
    const end = Math.min(first + GROUP_SIZE, offsets.length - 1);
    const group = bytes.subarray(offsets[first], offsets[end]);
    const text = validText(group);
    if (text === undefined) return false;
    if (text.length === group.length) continue;
    for (let row = first; row < end; row++) if (bytes[offsets[row]] >> 6 === CONTINUATION_BITS) return false;
  }
  return true;
}

/** Decodes packed UTF-8 into strings. Invalid bytes throw an error that names `column`. */
export function unpackText({ offsets, bytes }: PackedText, column: string): string[] {
  const strings = new Array<string>(offsets.length - 1);
  for (let first = 0; first < offsets.length - 1; first += GROUP_SIZE) {
    const end = Math.min(first + GROUP_SIZE, offsets.length - 1);
    const base = offsets[first];
    const ascii = asciiText(bytes.subarray(base, offsets[end]));
    for (let row = first; row < end; row++) {
      const [from, to] = [offsets[row], offsets[row + 1]];
      strings[row] = ascii?.slice(from - base, to - base) ?? decode(bytes.subarray(from, to), column);
    }
  }
  return strings;
}

/** Decodes a group if it is short enough and all ASCII, so that its byte offsets can be used to slice the string. */
function asciiText(bytes: Uint8Array): string | undefined {
  const text = bytes.length > MAX_GROUP_LENGTH ? undefined : validText(bytes);
  return text?.length === bytes.length ? text : undefined;
}

function validText(bytes: Uint8Array): string | undefined {
  try {
    return strictDecoder.decode(bytes);
  } catch {
    // The string at fault is named when they are decoded one by one.
    return undefined;
  }
}

function decode(bytes: Uint8Array, column: string): string {
  try {
    return strictDecoder.decode(bytes);
  } catch (cause) {
    const text = quote(new TextDecoder().decode(bytes.subarray(0, GROUP_SIZE)));
    const message = `Column ${quote(column)} holds ${text}, which is not valid UTF-8. Convert the text to UTF-8 first.`;
    throw new RFormulaError('BAD_FILE', message, { column, cause });
  }
}
