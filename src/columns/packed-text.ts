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
const WORD_BYTES = 4;
const LONGEST_GROUP = 2 ** 20;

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

export function takeText({ offsets, bytes }: PackedText, rows: Uint32Array): PackedText {
  const taken = { offsets: new Int32Array(rows.length + 1), bytes: new Uint8Array(bytes.length) };
  const [source, target] = [bytes, taken.bytes].map((view) => new DataView(view.buffer, view.byteOffset, view.length));
  for (let row = 0, to = 0; row < rows.length; row++) {
    let from = offsets[rows[row]];
    const end = offsets[rows[row] + 1];
    for (; from + WORD_BYTES <= end; from += WORD_BYTES, to += WORD_BYTES)
      target.setInt32(to, source.getInt32(from, true), true);
    while (from < end) taken.bytes[to++] = bytes[from++];
    taken.offsets[row + 1] = to;
  }
  return taken;
}

export function unpackText({ offsets, bytes }: PackedText, column: string): string[] {
  const strings = [];
  for (let first = 0; first < offsets.length - 1; first += GROUP) {
    const end = Math.min(first + GROUP, offsets.length - 1);
    const base = offsets[first];
    const ascii = asciiText(bytes.subarray(base, offsets[end]));
    for (let row = first; row < end; row++) {
      const [from, to] = [offsets[row], offsets[row + 1]];
      strings.push(ascii?.slice(from - base, to - base) ?? decode(bytes.subarray(from, to), column));
    }
  }
  return strings;
}

function asciiText(bytes: Uint8Array): string | undefined {
  if (bytes.length > LONGEST_GROUP) return undefined;
  try {
    const text = strictDecoder.decode(bytes);
    return text.length === bytes.length ? text : undefined;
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
