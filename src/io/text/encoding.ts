// Detects the encoding of a text file, and turns it into valid UTF-8 without a byte-order mark.

import { optionName } from '../../advice.js';
import { formatCount, RFormulaError } from '../../errors.js';
import { type ByteSource, decodedSource, joinBytes, type RandomAccess, startsWith, viewOf } from '../bytes.js';

/** The size of the sample from which a CSV file's layout, and a stream's encoding and types, are inferred. */
export const START_BYTES = 2 ** 20;
/** The size of the sample from which a text's format is detected. */
const FORMAT_BYTES = 2 ** 16;
/** The byte-order mark of UTF-8, with one character for each byte. */
const UTF8_BOM = '\xef\xbb\xbf';
const BYTE_ORDER_MARKS = [
  [UTF8_BOM, 'utf-8'],
  ['\xff\xfe\0\0', 'utf-32'],
  ['\xff\xfe', 'utf-16le'],
  ['\xfe\xff', 'utf-16be'],
];
const FALLBACK_ENCODING = 'windows-1252';
/**
 * Text in a legacy code page sometimes forms valid UTF-8 by chance. With more valid sequences than this for each
 * invalid one, the file is taken to be damaged UTF-8 instead.
 */
const MAX_CHANCE_UTF8_RATIO = 1 / 20;

interface EncodingOptions {
  /** The encoding that the caller named. A byte-order mark overrides it. */
  readonly encoding?: string;
  note(text: string): void;
}

/** The error for bytes that are invalid in the assumed encoding. It has its own class so that `withUtf8` can retry. */
class WrongEncodingError extends RFormulaError {}

/** Returns the error for a file that is not valid in `encoding`. */
export function wrongEncodingError(file: string, encoding: string, cause?: unknown): RFormulaError {
  const message = `Cannot read ${file}: it is cut off, or not all of it is ${encoding}. If it is in another encoding, set ${optionName('encoding')}.`;
  return new WrongEncodingError('BAD_FILE', message, { cause });
}

/**
 * Calls `open` with the text as UTF-8. If no encoding is known and the text turns out not to be UTF-8, it is opened as
 * Windows-1252, so `open` may be called twice.
 */
export async function withUtf8<T>(
  bytes: ByteSource,
  options: EncodingOptions,
  open: (text: ByteSource) => Promise<T>,
): Promise<T> {
  const start = await bytes.start(bytes.repeatable ? FORMAT_BYTES : START_BYTES);
  const known = markedEncoding(start) ?? options.encoding ?? unmarkedUtf16(start);
  if (known === 'utf-32') throw new RFormulaError('UNSUPPORTED', `${bytes.name} is in UTF-32. Save it as UTF-8.`);
  if (known) return open(asUtf8(bytes, known));
  if (bytes.repeatable) {
    try {
      return await open(asUtf8(bytes, 'utf-8'));
    } catch (error) {
      if (!(error instanceof WrongEncodingError)) throw error;
    }
  }
  const { invalid, valid, firstLine } = await countUtf8Sequences(
    bytes.repeatable ? bytes.chunks() : [start],
    start.length < START_BYTES,
  );
  if (invalid === 0) return open(asUtf8(bytes, 'utf-8'));
  const place = `Line ${formatCount(firstLine)} of ${bytes.name} is not valid UTF-8`;
  if (valid > invalid * MAX_CHANCE_UTF8_RATIO && !start.includes(0)) {
    throw new RFormulaError(
      'BAD_FILE',
      `${place}, though other text in it is. Mend that line, or if all the file is in another encoding, set ${optionName('encoding')}.`,
    );
  }
  const file = await open(asUtf8(bytes, FALLBACK_ENCODING));
  options.note(
    `${place}, so the file is read as Windows-1252. If it is in another encoding, set ${optionName('encoding')}.`,
  );
  return file;
}

/** Returns the start of UTF-8 text as a string, for detecting its format. */
export async function startOfText(text: ByteSource): Promise<string> {
  return new TextDecoder().decode((await text.start(FORMAT_BYTES)).subarray(0, FORMAT_BYTES));
}

/** Returns the length of the byte-order mark with which a file of UTF-8 starts, or 0. */
export async function lengthOfBom(stored: RandomAccess): Promise<number> {
  return startsWith(await stored.read(0, Math.min(stored.size, UTF8_BOM.length)), UTF8_BOM) ? UTF8_BOM.length : 0;
}

function markedEncoding(start: Uint8Array): string | undefined {
  return BYTE_ORDER_MARKS.find(([mark]) => startsWith(start, mark))?.[1];
}

/** Detects UTF-16 without a byte-order mark, in which every other byte of Latin text is 0. */
function unmarkedUtf16(start: Uint8Array): string | undefined {
  const sample = start.subarray(0, 64);
  const [even, odd] = [0, 1].map((side) => sample.filter((byte, at) => at % 2 === side && byte === 0).length);
  if (Math.min(even, odd) > 0 || Math.max(even, odd) < Math.max(2, sample.length / 4)) return undefined;
  return odd > 0 ? 'utf-16le' : 'utf-16be';
}

/** Returns the text as UTF-8. Text that is UTF-8 already is only validated, until one read has reached its end. */
function asUtf8(bytes: ByteSource, encoding: string): ByteSource {
  let isChecked = false;
  const text = decodedSource(bytes, async function* (chunks) {
    const needsCheck = !isChecked;
    const decoder = new TextDecoder(encoding, { fatal: true });
    // Node 20 decodes Windows-1252 as Latin-1, unless it is told that more will come.
    const decode = (chunk?: Uint8Array): string => {
      try {
        return decoder.decode(chunk, { stream: chunk !== undefined });
      } catch (cause) {
        throw wrongEncodingError(bytes.name, decoder.encoding, cause);
      }
    };
    if (decoder.encoding !== 'utf-8') {
      for await (const chunk of chunks) yield new TextEncoder().encode(decode(chunk));
    } else {
      for await (const chunk of withoutBom(chunks)) {
        // An ASCII chunk is valid. Decoding its first byte still detects a character that the last chunk left
        // unfinished.
        if (needsCheck) decode(isAscii(chunk) ? chunk.subarray(0, 1) : chunk);
        yield chunk;
      }
    }
    decode();
    isChecked = true;
  });
  return new TextDecoder(encoding).encoding === 'utf-8' ? { ...text, unchecked: bytes.stored } : text;
}

async function* withoutBom(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let first: Uint8Array | undefined = new Uint8Array();
  for await (const chunk of chunks) {
    if (!first) yield chunk;
    else {
      first = first.length === 0 ? chunk : joinBytes([first, chunk]);
      if (first.length < UTF8_BOM.length) continue;
      yield first.subarray(startsWith(first, UTF8_BOM) ? UTF8_BOM.length : 0);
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

/**
 * Counts the non-ASCII sequences that are valid UTF-8 and those that are not, and finds the first line with an invalid
 * one.
 */
async function countUtf8Sequences(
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

/**
 * Returns the text for a first pass: all of a file, or only the start of a stream. `isWhole` says if nothing is left.
 */
export async function textForFirstPass(
  text: ByteSource,
  reuse = false,
): Promise<{ chunks: AsyncIterable<Uint8Array> | Uint8Array[]; isWhole: boolean }> {
  if (text.repeatable) return { chunks: text.chunks(reuse), isWhole: true };
  const start = await text.start(START_BYTES);
  return { chunks: [start], isWhole: start.length < START_BYTES };
}
