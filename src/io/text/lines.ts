import { formatCount, RFormulaError } from '../../errors.js';
import { LINE_FEED, RETURN } from '../ascii.js';
import { ByteBuffer } from '../byte-buffer.js';
import type { Bytes } from '../bytes.js';

/** In UTF-16 units, as a string counts them. */
const LONGEST_LINE = 64 * 2 ** 20;
const LINE_END = /\r\n|\n|\r/;

export function splitLines(text: string): string[] {
  return text.split(LINE_END);
}

export const isLineEnd = (byte: number): boolean => byte === LINE_FEED || byte === RETURN;

/**
 * UTF-8 text in blocks of whole lines. Each block ends with a line end, and is valid until the next is asked for.
 * `linesRead` tells how many lines the blocks so far have held, for the message about a line that is too long.
 */
export async function* lineBlocksOf({ name, chunks }: Bytes, linesRead: () => number): AsyncGenerator<Uint8Array> {
  const buffer = new ByteBuffer();
  let afterReturn = false;
  // Of the text in the buffer: how much has been measured, how many lines ended there, and the last one's length.
  let [measured, lines, units] = [0, 0, 0];
  const checkLengths = (): void => {
    for (const { bytes } = buffer; measured < buffer.length; measured++) {
      const byte = bytes[measured];
      if (byte === RETURN || (byte === LINE_FEED && bytes[measured - 1] !== RETURN)) lines++;
      units = isLineEnd(byte) ? 0 : units + unitsOf(byte);
      if (units > LONGEST_LINE)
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
    if (buffer.length > LONGEST_LINE) checkLengths();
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
