// Parses blocks of a CSV file on one thread: in one walk it counts the classes of the cells and spills their values.
import { isUtf8 } from 'node:buffer';
import { CLASS_COUNT, SCAN_EMPTY_ROWS, SCAN_LINE } from '../../kernel/csv-layout.js';
import { CsvScanner } from '../../kernel/csv-scanner.js';
import { Block } from '../../kernel/kernel.js';
import { TextWindow } from '../../kernel/text-window.js';
import { Arena } from '../parts/arena.js';
import { LocalReader } from '../parts/local-reader.js';
import type { Span, TextBlock } from '../parts/part.js';
import type { Spill } from '../parts/spill.js';
import { MAX_DICTIONARY_KERNEL_BYTES } from '../parts/spilled-columns.js';
import { BlockNumbers } from './csv-block-numbers.js';
import { BlockTexts, type CodingRoom } from './csv-block-texts.js';
import { ClassCounter, type ClassCounts, cellsOfSplit } from './csv-classes.js';
import { type Guess, type GuessedColumn, guessFor } from './csv-guesses.js';
import { type CsvLayout, rowsInCache, type Split, splitPending } from './csv-rows.js';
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
    const { layout, keepsCells } = task;
    const state = this.stateFor(task);
    const { scanner } = state;
    const counters = task.columns.map(({ wordLead }) => new ClassCounter(layout.file, wordLead));
    let readers: (BlockNumbers | BlockTexts)[] | undefined;
    const lineOfRow: number[] = [];
    let [lines, emptyRows] = [0, 0];
    for (const split of this.splits(task, scanner)) {
      if (!isUtf8(scanner.splitText)) throw wrongEncoding(layout.file, 'utf-8');
      emptyRows += scanner.state(SCAN_EMPTY_ROWS);
      for (const line of scanner.lines) lineOfRow.push(lines + line);
      lines += scanner.state(SCAN_LINE);
      if (scanner.rows === 0) continue;
      if (keepsCells) readers ??= task.columns.map((column) => readerFor(state, column));
      for (const [at, { index }] of task.columns.entries()) {
        const cells = readers ? readers[at].add(split) : cellsOfSplit(split, index);
        if (cells) counters[at].add(cells);
      }
    }
    const cells = (readers ?? []).map((reader, at) => {
      this.arena.reset();
      if (reader instanceof BlockTexts) counters[at].add(reader.code((row) => layout.firstLine + lineOfRow[row]));
      return reader.spill(counters[at].result.counts, this.spill, this.arena, task.isHeaderQuoted);
    });
    const { length: rows } = lineOfRow;
    return {
      rows,
      emptyRows,
      lines,
      leftBytes: scanner.pending,
      classes: counters.map(({ result }) => result),
      cells,
      lineOfRow: keepsCells && lines !== rows ? this.spill.add(new Int32Array(lineOfRow)) : undefined,
    };
  }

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
        // A row that is not yet whole is scanned again, so the steps must then grow quickly.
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

  /** The dictionaries last for as long as blocks are written the same way, also from file to file. */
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
    const room = {
      codes: new Block(kernel, Int32Array, 0),
      misses: new Block(kernel, Int32Array, TextWindow.ROWS),
      counts: new Block(kernel, Int32Array, CLASS_COUNT),
    };
    this.state = { key, scanner, room, numbers: [], texts: [] };
    return this.state;
  }
}

interface ParserState {
  readonly key: string;
  readonly scanner: CsvScanner;
  readonly room: CodingRoom;
  /** By the column's index, where it has been read that way. */
  readonly numbers: BlockNumbers[];
  readonly texts: BlockTexts[];
  /** The kernel's size after the first block, from which its growth is counted. */
  firstBytes?: number;
}

/** Starts a column's reader for a block. The block's first split, which the scanner holds, can better the guess. */
function readerFor(
  { scanner, room, numbers, texts }: ParserState,
  { index, guess: given }: BlockTask['columns'][number],
): BlockNumbers | BlockTexts {
  const guess = given === 'text' ? given : guessFor(scanner.classify(index).counts, given);
  if (guess === 'text') {
    texts[index] ??= new BlockTexts(index, scanner, room);
    return texts[index].begin();
  }
  numbers[index] ??= new BlockNumbers(index);
  return numbers[index].begin(guess);
}
