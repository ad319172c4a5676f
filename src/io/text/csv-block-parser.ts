// Parses one block of a CSV file, on any thread. In a single pass it counts the classes of the cells and writes their
// values to the spill (temporary storage). csv-block-scan.ts explains how the blocks fit together.
import { isUtf8 } from 'node:buffer';
import { CLASS_COUNT, SCAN_EMPTY_ROWS } from '../../kernel/csv-layout.js';
import { CsvScanner } from '../../kernel/csv-scanner.js';
import { Block } from '../../kernel/kernel.js';
import { TextWindow } from '../../kernel/text-window.js';
import { Arena } from '../parts/arena.js';
import { LocalReader } from '../parts/local-reader.js';
import type { Span, TextBlock } from '../parts/part.js';
import type { Spill } from '../parts/spill.js';
import { MAX_DICTIONARY_KERNEL_BYTES } from '../parts/spilled-columns.js';
import { BlockNumberReader } from './csv-block-number-reader.js';
import { BlockTextReader, type CodingBuffers } from './csv-block-text-reader.js';
import { ClassCounter, type ClassCounts, cellsOfSplit } from './csv-classes.js';
import type { CsvColumnStats } from './csv-column-stats.js';
import { type Guess, type GuessedColumn, guessFor } from './csv-guesses.js';
import { RowLines } from './csv-row-lines.js';
import { type CsvLayout, rowsInCache, type Split, splitPending } from './csv-rows.js';
import { wrongEncodingError } from './encoding.js';

/** A request to parse one block. It is plain data, so it can be sent to a worker. */
export interface BlockTask {
  /** The block's text, which is assumed to begin at the start of a row. */
  readonly text: TextBlock;
  readonly isLast: boolean;
  /** Its `firstLine` is the block's first line, as far as that was known when the task was made. */
  readonly layout: CsvLayout;
  readonly isHeaderQuoted: boolean;
  /** The columns to scan: the position of each, its word lead and its spelling so far, and how to read it. */
  readonly columns: readonly (Pick<CsvColumnStats, 'index' | 'wordLead' | 'spelling'> & { readonly guess: Guess })[];
  /** Whether to spill the values. If not, only the classes are counted. */
  readonly keepsCells: boolean;
}

/** What parsing a block found. It is plain data, and its arrays are in the order of the task's columns. */
export interface BlockResult {
  readonly rows: number;
  /** The number of rows that were dropped because all their cells are empty. */
  readonly emptyRows: number;
  readonly lines: number;
  /** The number of bytes at the block's end that do not make a whole row. */
  readonly leftoverBytes: number;
  readonly classes: readonly ClassCounts[];
  /** The spilled values of each column, or undefined where the block disproved the guess. */
  readonly cells: readonly (GuessedColumn | undefined)[];
  /**
   * Where the spill holds each row's line within the block. It is undefined if each row is one line, or no cells are
   * kept.
   */
  readonly lineOfRow: Span | undefined;
}

/** How much text is split at a time. It is small enough to stay in the L2 cache until its cells are read. */
const STEP_BYTES = 2 ** 19;

/** Parses blocks one after another, and keeps its scanner and its dictionaries between them. */
export class CsvBlockParser {
  private readonly arena = new Arena();
  private step = new Uint8Array();
  private state: ParserState | undefined;

  constructor(private readonly spill: Spill) {}

  /** Parses a block, and throws if it is not valid CSV or not valid UTF-8. */
  parse(task: BlockTask): BlockResult {
    const { layout, keepsCells } = task;
    const state = this.stateFor(task);
    const { scanner } = state;
    const counters = task.columns.map((column) => new ClassCounter(layout.file, column));
    let readers: (BlockNumberReader | BlockTextReader)[] | undefined;
    const rowLines = new RowLines();
    let emptyRows = 0;
    for (const split of this.splits(task, scanner)) {
      if (!isUtf8(scanner.splitText)) throw wrongEncodingError(layout.file, 'utf-8');
      emptyRows += scanner.state(SCAN_EMPTY_ROWS);
      rowLines.add(scanner);
      if (scanner.rows === 0) continue;
      if (keepsCells) readers ??= task.columns.map((column) => readerFor(state, column));
      for (let at = 0; at < counters.length; at++) {
        const { index } = task.columns[at];
        counters[at].checkSpelling(scanner, index);
        const cells = readers ? readers[at].add(split) : cellsOfSplit(split, index);
        if (cells) counters[at].add(cells);
      }
    }
    const cells = (readers ?? []).map((reader, at) => {
      this.arena.reset();
      if (reader instanceof BlockTextReader)
        counters[at].add(reader.assignCodes((row) => layout.firstLine + rowLines.lineOf(row)));
      return reader.spill(counters[at].result.counts, this.spill, this.arena, task.isHeaderQuoted);
    });
    const { rows, lines, listed } = rowLines;
    return {
      rows,
      emptyRows,
      lines,
      leftoverBytes: scanner.pending,
      classes: counters.map(({ result }) => result),
      cells,
      lineOfRow: keepsCells && listed ? this.spill.add(new Int32Array(listed)) : undefined,
    };
  }

  /** Frees the scanner and the dictionaries. The next `parse` makes new ones. */
  release(): void {
    this.state?.scanner.release();
    this.state = undefined;
  }

  private *splits({ text, layout, isLast }: BlockTask, scanner: CsvScanner): Generator<Split> {
    const reader = 'source' in text ? new LocalReader(text.source) : undefined;
    const [start, end] = 'source' in text ? [text.start, text.end] : [0, text.length];
    let [at, line] = [start, layout.firstLine];
    scanner.clear();
    try {
      while (at < end) {
        // An incomplete row is scanned again from its start, so the steps grow with it to keep the time linear.
        const length = Math.min(end - at, Math.max(STEP_BYTES, scanner.pending));
        if (reader && length > this.step.length) this.step = new Uint8Array(length);
        scanner.append(
          reader?.readInto(this.step.subarray(0, length), at) ?? (text as Uint8Array).subarray(at, at + length),
        );
        at += length;
        line = yield* splitPending(scanner, layout, line, isLast && at === end);
      }
    } finally {
      reader?.close();
    }
  }

  /**
   * Returns the state for a task. It is reused, even between files, until the CSV rules change or the dictionaries grow
   * too large.
   */
  private stateFor({ layout: { rules } }: BlockTask): ParserState {
    const key = JSON.stringify(rules);
    const old = this.state?.key === key ? this.state : undefined;
    if (old) {
      old.firstBytes ??= old.scanner.kernel.bytes;
      if (old.scanner.kernel.bytes <= old.firstBytes + MAX_DICTIONARY_KERNEL_BYTES) return old;
    }
    this.release();
    const scanner = new CsvScanner(rules, rowsInCache(rules));
    const { kernel } = scanner;
    const buffers = {
      codes: new Block(kernel, Int32Array, 0),
      misses: new Block(kernel, Int32Array, TextWindow.ROWS),
      counts: new Block(kernel, Int32Array, CLASS_COUNT),
    };
    this.state = { key, scanner, buffers, numbers: [], texts: [] };
    return this.state;
  }
}

interface ParserState {
  /** The scanner's rules, as JSON. */
  readonly key: string;
  readonly scanner: CsvScanner;
  readonly buffers: CodingBuffers;
  /** The readers made so far, by the column's index. */
  readonly numbers: BlockNumberReader[];
  readonly texts: BlockTextReader[];
  /** The kernel's size after the first block, from which its growth is counted. */
  firstBytes?: number;
}

/** Starts a column's reader for a block. The block's first rows, which the scanner holds, can improve the guess. */
function readerFor(
  { scanner, buffers, numbers, texts }: ParserState,
  { index, guess: given }: BlockTask['columns'][number],
): BlockNumberReader | BlockTextReader {
  const guess = given === 'text' ? given : guessFor(scanner.classify(index).counts, given);
  if (guess === 'text') {
    texts[index] ??= new BlockTextReader(index, scanner, buffers);
    return texts[index].begin();
  }
  numbers[index] ??= new BlockNumberReader(index);
  return numbers[index].begin(guess);
}
