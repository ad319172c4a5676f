// Looks at the end of a CSV file: it takes off the footnotes, and notes a row of totals. The footnotes are cut from the
// text itself, so that no pass over the rows has to know of them.
import { formatCount, quote } from '../../errors.js';
import { QUOTING_NONE } from '../../kernel/csv-layout.js';
import { LINE_FEED, RETURN } from '../ascii.js';
import { type ByteSource, joinBytes, type RandomAccess } from '../bytes.js';
import { endsWithSums, FootnoteRules, isFarLarger, totalLabelOf } from './csv-footnotes.js';
import type { CsvHeader } from './csv-header.js';
import { countFilledCells, SAMPLE_ROWS } from './csv-sample.js';
import { lengthOfBom, wrongEncodingError } from './encoding.js';
import { isLineEnd } from './lines.js';

/** Footnotes are looked for in this many last bytes, and last lines. */
const TAIL_BYTES = 2 ** 16;
const MAX_LINES = 100;

/** One of the last lines. `cells` is undefined if its quotes do not pair up, as at the end of a cell of several lines. */
interface Line {
  readonly start: number;
  readonly cells: readonly string[] | undefined;
}

/** Returns the same text without its footnotes. `note` is called once the end has been seen, which is late in a stream. */
export async function withoutFootnotes(
  text: ByteSource,
  header: CsvHeader,
  note: (text: string) => void,
): Promise<ByteSource> {
  let footnoteBytes: number | undefined;
  /** Cuts the footnotes from `end`, the last bytes of a text that is `size` long. */
  const trimmed = (end: Uint8Array, size: number): Uint8Array => {
    const length = Math.min(TAIL_BYTES, size - header.start);
    footnoteBytes ??= examineTail(end.subarray(end.length - length), length < TAIL_BYTES, header, note);
    return end.subarray(0, end.length - footnoteBytes);
  };

  async function start(length: number): Promise<Uint8Array> {
    const bytes = await text.start(length + TAIL_BYTES);
    return bytes.length < length + TAIL_BYTES ? trimmed(bytes, bytes.length) : bytes.subarray(0, -TAIL_BYTES);
  }

  /** Passes the chunks on, but always holds back a copy of the last bytes. */
  async function* chunks(reuse?: boolean): AsyncGenerator<Uint8Array> {
    const held: Uint8Array[] = [];
    let [heldBytes, size] = [0, 0];
    for await (const chunk of text.chunks(reuse)) {
      const last = new Uint8Array(chunk.subarray(-TAIL_BYTES));
      size += chunk.length;
      heldBytes += last.length;
      while (held.length > 0 && heldBytes - held[0].length >= TAIL_BYTES) {
        heldBytes -= held[0].length;
        yield held.shift() as Uint8Array;
      }
      if (chunk.length > TAIL_BYTES) yield chunk.subarray(0, -TAIL_BYTES);
      held.push(last);
    }
    yield trimmed(joinBytes(held), size);
  }

  async function shortened(stored: RandomAccess): Promise<RandomAccess> {
    const end = await stored.read(Math.max(0, stored.size - TAIL_BYTES), stored.size);
    const cut = end.length - trimmed(end, stored.size - (await lengthOfBom(stored))).length;
    return { size: stored.size - cut, local: stored.local, read: (...range) => stored.read(...range) };
  }

  const { name, repeatable, cancel, unchecked } = text;
  return { name, repeatable, cancel, start, chunks, unchecked: unchecked?.local && (await shortened(unchecked)) };
}

/**
 * Gives the notes about the last bytes of a table, and returns how many of them are footnotes.
 * @param isWhole says that `tail` begins with the first row. Otherwise it may begin within a line.
 */
function examineTail(tail: Uint8Array, isWhole: boolean, header: CsvHeader, note: (text: string) => void): number {
  const { file, sample } = header;
  const lines = linesFromEnd(tail, isWhole, header);
  const isBlank = ({ cells }: Line): boolean => cells !== undefined && countFilledCells({ cells }) === 0;
  const rules = new FootnoteRules(header.rules, sample);
  const seen: Line[] = [];
  let footnoteLines = 0;
  for (let line = lines.next().value; line && seen.push(line) < MAX_LINES; ) {
    if (!line.cells || rules.isRow(line.cells)) break;
    const above = lines.next().value;
    if (above && !isBlank(line) && rules.startsFootnotes(line.cells, isBlank(above))) footnoteLines = seen.length;
    line = above;
  }

  const lastRow = seen.slice(footnoteLines).find((line) => !isBlank(line));
  const label = totalLabelOf(lastRow?.cells ?? []);
  // Sums can be checked only in a table so short that the sample has all of it.
  const isShort = isWhole && sample.length < SAMPLE_ROWS - 1;
  const sign = label
    ? `is called ${quote(label)}`
    : isShort
      ? endsWithSums(sample) && 'has the sums of the rows above it'
      : lastRow && dwarfsOthers(lastRow, tail, header) && 'has numbers far larger than those of the rows above it';
  if (sign) note(`The last row of ${file} ${sign}. If it holds totals, take it out: it is read as data.`);
  if (footnoteLines === 0) return 0;

  const footnotes = tail.subarray(seen[footnoteLines - 1].start);
  const [first] = decodeStrictly(footnotes, file).split(/[\r\n]/);
  const count = seen.slice(0, footnoteLines).filter((line) => !isBlank(line)).length;
  note(
    count === 1
      ? `The last line of ${file} is taken for a footnote, and left out: ${quote(first)}.`
      : `The last ${formatCount(count)} lines of ${file} are taken for footnotes, and left out, from ${quote(first)} on.`,
  );
  return footnotes.length;
}

/** Whether a row is far larger than the first rows, and than those just above it, which rules out a sorted column. */
function dwarfsOthers({ start, cells = [] }: Line, tail: Uint8Array, header: CsvHeader): boolean {
  const others: { readonly cells: readonly string[] }[] = header.sample.slice(0, MAX_LINES);
  if (!isFarLarger(cells, others)) return false;
  for (const line of linesFromEnd(tail.subarray(0, start), false, header)) {
    if (line.cells && line.cells.length > 1 && others.push({ cells: line.cells }) > 2 * MAX_LINES) break;
  }
  return isFarLarger(cells, others);
}

/** The passes over the rows check their encoding, but they may never see the footnotes. */
function decodeStrictly(bytes: Uint8Array, file: string): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch (cause) {
    throw wrongEncodingError(file, 'utf-8', cause);
  }
}

/** Yields the whole lines of `tail`, the last one first. */
function* linesFromEnd(tail: Uint8Array, isWhole: boolean, { rules }: CsvHeader): Generator<Line, undefined> {
  for (let end = tail.length; end >= 0; ) {
    const start = tail.subarray(0, end).findLastIndex(isLineEnd) + 1;
    if (start === 0 && !isWhole) return;
    const line = new TextDecoder().decode(tail.subarray(start, end));
    // The pieces between quotes lie outside and inside a quoted cell by turns.
    const pieces = rules.quoting === QUOTING_NONE ? [line] : line.split('"');
    const cells = pieces.map((piece, at) => (at % 2 === 0 ? piece.replaceAll(rules.delimiter, '\n') : piece)).join('');
    yield { start, cells: pieces.length % 2 === 0 ? undefined : cells.split('\n').map((cell) => cell.trim()) };
    end = start - (tail[start - 1] === LINE_FEED && tail[start - 2] === RETURN ? 2 : 1);
  }
}
