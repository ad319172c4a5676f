// Splits text at line ends, which can be LF, CR or CRLF.
import { formatCount, RFormulaError } from '../../errors.js';
import { LINE_FEED, RETURN } from '../ascii.js';
import { ByteBuffer } from '../byte-buffer.js';
import type { ByteSource } from '../bytes.js';

/** The limit on a line, in UTF-16 code units, as the length of a string is counted. */
const MAX_LINE_LENGTH = 64 * 2 ** 20;
const LINE_END = /\r\n|\n|\r/;

/** Splits a string into lines, without their line ends. */
export function splitLines(text: string): string[] {
  return text.split(LINE_END);
}

/** Whether a byte is LF or CR. */
export const isLineEnd = (byte: number): boolean => byte === LINE_FEED || byte === RETURN;

/**
 * Yields UTF-8 text in blocks of whole lines. Each ends with a line end, and is valid until the next is requested.
 * `linesRead` returns how many lines the caller has read, for the error about a line that is too long.
 */
export async function* lineBlocksOf({ name, chunks }: ByteSource, linesRead: () => number): AsyncGenerator<Uint8Array> {
  const buffer = new ByteBuffer();
  let afterReturn = false;
  // These count the buffer's bytes that were checked, the lines that ended in them, and the length of the last line.
  let [measured, lines, units] = [0, 0, 0];
  const checkLengths = (): void => {
    for (const { bytes } = buffer; measured < buffer.length; measured++) {
      const byte = bytes[measured];
      if (byte === RETURN || (byte === LINE_FEED && bytes[measured - 1] !== RETURN)) lines++;
      units = isLineEnd(byte) ? 0 : units + unitsOf(byte);
      if (units > MAX_LINE_LENGTH)
        throw new RFormulaError(
          'LIMIT',
          `Line ${formatCount(linesRead() + lines + 1)} of ${name} is longer than 64 MB.`,
        );
    }
  };
  for await (const chunk of chunks(true)) {
    if (chunk.length === 0) continue;
    // A chunk can end between the two characters of a line end.
    const fresh = afterReturn && chunk[0] === LINE_FEED ? chunk.subarray(1) : chunk;
    afterReturn = chunk[chunk.length - 1] === RETURN;
    buffer.append(fresh);
    if (buffer.length > MAX_LINE_LENGTH) checkLengths();
    const last = fresh.findLastIndex(isLineEnd);
    if (last < 0) continue;
    const end = buffer.length - fresh.length + last + 1;
    yield buffer.bytes.subarray(0, end);
    buffer.bytes.copyWithin(0, end, buffer.length);
    buffer.length -= end;
    [measured, lines, units] = [0, 0, 0];
  }
  buffer.appendByte(LINE_FEED);
  yield buffer.contents();
}

/** The UTF-16 units of the character that starts with this byte of UTF-8, or 0 within a character. */
function unitsOf(byte: number): number {
  return byte >= 0xf0 ? 2 : byte >= 0x80 && byte < 0xc0 ? 0 : 1;
}
