// Between JavaScript strings and UTF-8 packed end to end.
import { allocate, quote, RFormulaError } from '../errors.js';
import type { PackedText } from '../kernel/level-table.js';

const encoder = new TextEncoder();
// Without ignoreBOM, a level that starts with U+FEFF would lose it.
const strictDecoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
const MOST_BYTES_PER_UNIT = 3;
const MOST_BYTES = 2 ** 31 - 1;
/** Strings are converted many at a time, as a call costs more than a short string does. */
const GROUP = 4096;
const LONGEST_GROUP = 2 ** 20;
/** A byte with these two high bits continues a character. */
const CONTINUATION_BITS = 0b10;

/** Null and undefined become empty strings. */
export function packText(strings: readonly (string | null | undefined)[]): PackedText {
  const offsets = new Int32Array(strings.length + 1);
  const units = strings.reduce((sum, text) => sum + (text?.length ?? 0), 0);
  let bytes = allocate('the text', () => new Uint8Array(Math.min(units, MOST_BYTES)));
  const append = (text: string, at: number): number => {
    const { read, written } = encoder.encodeInto(text, bytes.subarray(at));
    if (read === text.length) return written;
    if (bytes.length === MOST_BYTES) throw new RFormulaError('LIMIT', 'A column holds more than 2 GiB of text.');
    const length = Math.min(MOST_BYTES, 2 * bytes.length + MOST_BYTES_PER_UNIT * text.length);
    const larger = allocate('the text', () => new Uint8Array(length));
    larger.set(bytes);
    bytes = larger;
    return append(text, at);
  };
  for (let first = 0; first < strings.length; first += GROUP) {
    const group = strings.slice(first, first + GROUP);
    const length = group.reduce((sum, text) => sum + (text?.length ?? 0), 0);
    const ascii = length <= LONGEST_GROUP && append(group.join(''), offsets[first]) === length;
    for (let row = first; row < first + group.length; row++) {
      const text = strings[row] ?? '';
      offsets[row + 1] = offsets[row] + (ascii ? text.length : append(text, offsets[row]));
    }
  }
  return { offsets, bytes: bytes.subarray(0, offsets[strings.length]) };
}

/** Whether every string is valid. It makes none of them: the whole must be valid, and none may start within a character. */
export function isUtf8({ offsets, bytes }: PackedText): boolean {
  for (let first = 0; first < offsets.length - 1; first += GROUP) {
    const end = Math.min(first + GROUP, offsets.length - 1);
    const group = bytes.subarray(offsets[first], offsets[end]);
    const text = validText(group);
    if (text === undefined) return false;
    if (text.length === group.length) continue;
    for (let row = first; row < end; row++) if (bytes[offsets[row]] >> 6 === CONTINUATION_BITS) return false;
  }
  return true;
}

export function unpackText({ offsets, bytes }: PackedText, column: string): string[] {
  const strings = new Array<string>(offsets.length - 1);
  for (let first = 0; first < offsets.length - 1; first += GROUP) {
    const end = Math.min(first + GROUP, offsets.length - 1);
    const base = offsets[first];
    const ascii = asciiText(bytes.subarray(base, offsets[end]));
    for (let row = first; row < end; row++) {
      const [from, to] = [offsets[row], offsets[row + 1]];
      strings[row] = ascii?.slice(from - base, to - base) ?? decode(bytes.subarray(from, to), column);
    }
  }
  return strings;
}

function asciiText(bytes: Uint8Array): string | undefined {
  const text = bytes.length > LONGEST_GROUP ? undefined : validText(bytes);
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
    const text = quote(new TextDecoder().decode(bytes.subarray(0, GROUP)));
    const message = `Column ${quote(column)} holds ${text}, which is not valid UTF-8. Convert the text to UTF-8 first.`;
    throw new RFormulaError('BAD_FILE', message, { column, cause });
  }
}
