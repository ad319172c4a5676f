import { formatCount, RFormulaError } from '../errors.js';
import type { Bytes } from './bytes.js';

const LONGEST_LINE = 64 * 2 ** 20;
const LINE_END = /\r\n|\n|\r/;

/** UTF-16 is told by its byte-order mark. The decoder drops any such mark. */
export function decoderFor(head: Uint8Array): TextDecoder {
  const mark = (head[0] << 8) | head[1];
  return new TextDecoder(mark === 0xfffe ? 'utf-16le' : mark === 0xfeff ? 'utf-16be' : 'utf-8');
}

export function splitLines(text: string): string[] {
  return text.split(LINE_END);
}

/** The lines of a text file, some at a time, whatever ends them. */
export async function* linesOf({ name, head, body }: Bytes): AsyncGenerator<string[]> {
  const decoder = decoderFor(head);
  let unfinished = '';
  let afterReturn = false;
  let count = 0;
  for await (const chunk of body instanceof Blob ? body.stream() : body) {
    const text = decoder.decode(chunk, { stream: true });
    if (text === '') continue;
    // A chunk can end between the two characters of a line end.
    const lines = splitLines(afterReturn && text[0] === '\n' ? text.slice(1) : text);
    afterReturn = text.endsWith('\r');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() as string;
    const long = [...lines, unfinished].findIndex(({ length }) => length > LONGEST_LINE);
    if (long >= 0)
      throw new RFormulaError('LIMIT', `Line ${formatCount(count + long + 1)} of ${name} is longer than 64 MB.`);
    count += lines.length;
    yield lines;
  }
  yield [unfinished + decoder.decode()];
}
