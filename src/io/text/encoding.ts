// Turns text in any encoding into checked UTF-8 without a byte-order mark.
import { formatCount, RFormulaError } from '../../errors.js';
import { type Bytes, derivedBytes, joinBytes, startsWith, viewOf } from '../bytes.js';
import type { Reading } from '../format.js';

/** How much of a text tells its format and its layout, and a stream's encoding and types. */
export const START_BYTES = 2 ** 20;
const FORMAT_BYTES = 2 ** 16;
export const UTF8_MARK = '\xef\xbb\xbf';
const MARKS = [
  [UTF8_MARK, 'utf-8'],
  ['\xff\xfe\0\0', 'utf-32'],
  ['\xff\xfe', 'utf-16le'],
  ['\xfe\xff', 'utf-16be'],
];
const LEGACY = 'windows-1252';
/** A code page's letters now and then happen to make valid UTF-8. More of it than this share is no accident. */
const MOST_ACCIDENTS = 1 / 20;

/** The bytes are not in the encoding that they were taken for. */
class WrongEncoding extends RFormulaError {}

export function wrongEncoding(file: string, encoding: string, cause?: unknown): RFormulaError {
  const message = `Cannot read ${file}: it is cut off, or not all of it is ${encoding}. If it is in another encoding, set encoding.`;
  return new WrongEncoding('BAD_FILE', message, { cause });
}

/** Opens a text file. One that turns out not to be UTF-8 is opened again as Windows-1252. */
export async function withUtf8<T>(bytes: Bytes, reading: Reading, open: (text: Bytes) => Promise<T>): Promise<T> {
  const start = await bytes.start(bytes.repeatable ? FORMAT_BYTES : START_BYTES);
  const known = markedEncoding(start) ?? reading.encoding ?? unmarkedUtf16(start);
  if (known === 'utf-32') throw new RFormulaError('UNSUPPORTED', `${bytes.name} is in UTF-32. Save it as UTF-8.`);
  if (known) return open(decoded(bytes, known));
  if (bytes.repeatable) {
    try {
      return await open(decoded(bytes, 'utf-8'));
    } catch (error) {
      if (!(error instanceof WrongEncoding)) throw error;
    }
  }
  const { invalid, valid, firstLine } = await countFaults(
    bytes.repeatable ? bytes.chunks() : [start],
    start.length < START_BYTES,
  );
  if (invalid === 0) return open(decoded(bytes, 'utf-8'));
  const place = `Line ${formatCount(firstLine)} of ${bytes.name} is not valid UTF-8`;
  if (valid > invalid * MOST_ACCIDENTS && !start.includes(0)) {
    throw new RFormulaError(
      'BAD_FILE',
      `${place}, though other text in it is. Mend that line, or if all the file is in another encoding, set encoding.`,
    );
  }
  const file = await open(decoded(bytes, LEGACY));
  reading.note(`${place}, so the file is read as Windows-1252. If it is in another encoding, set encoding.`);
  return file;
}

export async function startOfText(text: Bytes): Promise<string> {
  return new TextDecoder().decode((await text.start(FORMAT_BYTES)).subarray(0, FORMAT_BYTES));
}

function markedEncoding(start: Uint8Array): string | undefined {
  return MARKS.find(([mark]) => startsWith(start, mark))?.[1];
}

/** In UTF-16, every other byte of Latin text is 0. */
function unmarkedUtf16(start: Uint8Array): string | undefined {
  const sample = start.subarray(0, 64);
  const [even, odd] = [0, 1].map((side) => sample.filter((byte, at) => at % 2 === side && byte === 0).length);
  if (Math.min(even, odd) > 0 || Math.max(even, odd) < Math.max(2, sample.length / 4)) return undefined;
  return odd > 0 ? 'utf-16le' : 'utf-16be';
}

function decoded(bytes: Bytes, encoding: string): Bytes {
  let isChecked = false;
  const text = derivedBytes(bytes, async function* (chunks) {
    const needsCheck = !isChecked;
    const decoder = new TextDecoder(encoding, { fatal: true });
    // Node 20 decodes Windows-1252 as Latin-1, unless it is told that more will come.
    const decode = (chunk?: Uint8Array): string => {
      try {
        return decoder.decode(chunk, { stream: chunk !== undefined });
      } catch (cause) {
        throw wrongEncoding(bytes.name, decoder.encoding, cause);
      }
    };
    if (decoder.encoding !== 'utf-8') {
      for await (const chunk of chunks) yield new TextEncoder().encode(decode(chunk));
    } else {
      for await (const chunk of withoutMark(chunks)) {
        // One byte of ASCII is enough to show a character that the chunk before left unfinished.
        if (needsCheck) decode(isAscii(chunk) ? chunk.subarray(0, 1) : chunk);
        yield chunk;
      }
    }
    decode();
    isChecked = true;
  });
  return new TextDecoder(encoding).encoding === 'utf-8' ? { ...text, unchecked: bytes.stored } : text;
}

async function* withoutMark(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let first: Uint8Array | undefined = new Uint8Array();
  for await (const chunk of chunks) {
    if (!first) yield chunk;
    else {
      first = first.length === 0 ? chunk : joinBytes([first, chunk]);
      if (first.length < UTF8_MARK.length) continue;
      yield first.subarray(startsWith(first, UTF8_MARK) ? UTF8_MARK.length : 0);
      first = undefined;
    }
  }
  if (first) yield first;
}

function isAscii(bytes: Uint8Array): boolean {
  const view = viewOf(bytes);
  let bits = 0;
  let at = 0;
  for (const end = bytes.length - 16; at <= end; at += 16) {
    bits |=
      view.getInt32(at, true) |
      view.getInt32(at + 4, true) |
      view.getInt32(at + 8, true) |
      view.getInt32(at + 12, true);
  }
  for (; at < bytes.length; at++) bits |= bytes[at];
  return (bits & 0x80808080) === 0;
}

/** Counts the sequences beyond ASCII that are valid UTF-8, and those that are not. */
async function countFaults(
  chunks: AsyncIterable<Uint8Array> | Uint8Array[],
  isWhole: boolean,
): Promise<{ invalid: number; valid: number; firstLine: number }> {
  const decoder = new TextDecoder();
  const counts = { invalid: 0, valid: 0, firstLine: 1 };
  const add = (text: string): void => {
    if (counts.invalid === 0) counts.firstLine += text.split('\ufffd', 1)[0].match(/\n|\r(?!\n|$)/g)?.length ?? 0;
    for (const character of text.match(/\P{ASCII}/gu) ?? []) counts[character === '\ufffd' ? 'invalid' : 'valid']++;
  };
  for await (const chunk of chunks) add(decoder.decode(chunk, { stream: true }));
  if (isWhole) add(decoder.decode());
  return counts;
}

/** All of a file's text, for its first pass, or only the start of a stream's. */
export async function textToSurvey(
  text: Bytes,
  reuse = false,
): Promise<{ chunks: AsyncIterable<Uint8Array> | Uint8Array[]; isWhole: boolean }> {
  if (text.repeatable) return { chunks: text.chunks(reuse), isWhole: true };
  const start = await text.start(START_BYTES);
  return { chunks: [start], isWhole: start.length < START_BYTES };
}
