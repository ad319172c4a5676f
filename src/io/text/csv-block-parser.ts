// Parses blocks of a CSV file on one thread: in one walk it counts the classes of the cells and spills their values.
import { isUtf8 } from 'node:buffer';
import { SCAN_EMPTY_ROWS } from '../../kernel/csv-layout.js';
import { CsvScanner } from '../../kernel/csv-scanner.js';
import { Block } from '../../kernel/kernel.js';
import { TextWindow } from '../../kernel/text-window.js';
import { Arena } from '../parts/arena.js';
import { LocalReader } from '../parts/local-reader.js';
import type { Span, TextBlock } from '../parts/part.js';
import type { Spill } from '../parts/spill.js';
import { MAX_DICTIONARY_KERNEL_BYTES } from '../parts/spilled-columns.js';
import { BlockColumn, type Guess, type GuessedColumn } from './csv-block-columns.js';
import { ClassCounter, type ClassCounts } from './csv-classes.js';
import { type CsvLayout, rowsInCache, splitPending } from './csv-rows.js';
import { wrongEncoding } from './encoding.js';

/** Plain data. */
export interface BlockTask {
  /** Taken to begin with a row. */
  readonly text: TextBlock;
  readonly isLast: boolean;
  /** Its `firstLine` is the block's, as far as that is known. */
  readonly layout: CsvLayout;
  readonly isHeaderQuoted: boolean;
  readonly columns: readonly { readonly index: number; readonly wordLead: number; readonly guess: Guess }[];
  readonly keepsCells: boolean;
}

/** Plain data. The arrays follow the task's columns. */
export interface BlockResult {
  readonly rows: number;
  readonly emptyRows: number;
  readonly lines: number;
  /** The bytes at the block's end that make no whole row. */
  readonly leftBytes: number;
  readonly classes: readonly ClassCounts[];
  readonly cells: readonly (GuessedColumn | undefined)[];
  readonly lineOfRow: Span | undefined;
}

/** The text that is split at a time, so that it is still in the second-level cache when its cells are read. */
const STEP_BYTES = 2 ** 19;

export class CsvBlockParser {
  private readonly arena = new Arena();
  private step = new Uint8Array();
  private state: ParserState | undefined;

  constructor(private readonly spill: Spill) {}

  parse(task: BlockTask): BlockResult {
    const { layout, text, keepsCells } = task;
    const { scanner, columns } = this.stateFor(task);
    const counters = task.columns.map(({ index, wordLead }) => new ClassCounter(layout.file, index, wordLead));
    const lineOfRow: Int32Array[] = [];
    let [line, rows, emptyRows] = [layout.firstLine, 0, 0];
    scanner.clear();
    for (const [at, column] of columns.entries()) column.begin(task.columns[at].guess);
    for (const [bytes, isEnd] of this.steps(text, scanner)) {
      scanner.append(bytes);
      const splits = splitPending(scanner, layout, line, isEnd && task.isLast);
      let next = splits.next();
      for (; !next.done; next = splits.next()) {
        const split = next.value;
        if (!isUtf8(scanner.splitText)) throw wrongEncoding(layout.file, 'utf-8');
        emptyRows += scanner.state(SCAN_EMPTY_ROWS);
        if (scanner.rows === 0) continue;
        for (const [at, counter] of counters.entries())
          counter.add(split, keepsCells ? columns[at].add(split) : undefined);
        const shift = split.firstLine - layout.firstLine;
        lineOfRow.push(scanner.lines.map((own) => own + shift));
        rows += scanner.rows;
      }
      line = next.value;
    }
    this.arena.reset();
    const classes = counters.map(({ result }) => result);
    const lines = line - layout.firstLine;
    return {
      rows,
      emptyRows,
      lines,
      leftBytes: scanner.pending,
      classes,
      cells: columns.map((column, at) =>
        column.finish(classes[at].counts, task.isHeaderQuoted, this.spill, this.arena),
      ),
      lineOfRow: keepsCells && lines !== rows ? this.spillLines(lineOfRow, rows) : undefined,
    };
  }

  release(): void {
    this.state?.scanner.release();
    this.state = undefined;
  }

  /** The text a step at a time, and whether that is the last. There is always one. */
  private *steps(text: TextBlock, scanner: CsvScanner): Generator<[Uint8Array, boolean]> {
    const reader = 'source' in text ? new LocalReader(text.source) : undefined;
    const [start, end] = 'source' in text ? [text.start, text.end] : [0, text.length];
    try {
      let at = start;
      do {
        // A row that is not yet whole is scanned again, so the steps must then grow quickly.
        const length = Math.min(end - at, Math.max(STEP_BYTES, scanner.pending));
        if (reader && length > this.step.length) this.step = new Uint8Array(length);
        const bytes =
          reader?.readInto(this.step.subarray(0, length), at) ?? (text as Uint8Array).subarray(at, at + length);
        at += length;
        yield [bytes, at === end];
      } while (at < end);
    } finally {
      reader?.close();
    }
  }

  private spillLines(splits: readonly Int32Array[], rows: number): Span {
    const all = this.arena.take(Int32Array, rows);
    let at = 0;
    for (const lines of splits) {
      all.set(lines, at);
      at += lines.length;
    }
    return this.spill.add(all);
  }

  /** The dictionaries last for as long as blocks have the same columns, also from file to file. */
  private stateFor({ layout: { rules }, columns }: BlockTask): ParserState {
    const key = JSON.stringify([rules, columns.map(({ index }) => index)]);
    const old = this.state?.key === key ? this.state : undefined;
    if (old) {
      old.firstBytes ??= old.scanner.kernel.bytes;
      if (old.scanner.kernel.bytes <= old.firstBytes + MAX_DICTIONARY_KERNEL_BYTES) return old;
    }
    this.release();
    const scanner = new CsvScanner(rules, rowsInCache(rules));
    const codes = new Block(scanner.kernel, Int32Array, TextWindow.ROWS);
    this.state = {
      key,
      scanner,
      columns: columns.map(({ index }) => new BlockColumn(index, scanner.kernel, codes)),
    };
    return this.state;
  }
}

interface ParserState {
  readonly key: string;
  readonly scanner: CsvScanner;
  readonly columns: readonly BlockColumn[];
  /** The kernel's size after the first block, from which its growth is counted. */
  firstBytes?: number;
}
