// Collects the cells of a group of JSON records in the order of the text, and then rearranges them into columns. A
// group is the records that end in one chunk of the file.
import { ByteBuffer } from '../byte-buffer.js';
import { viewOf } from '../bytes.js';
import type { ReadContext } from '../format.js';
import { doubled } from './doubled.js';
import { BOOLEAN, JsonColumn, LITERAL, NUMBER, OTHER, STRING, WITH_TEXT } from './json-column.js';
import type { Members, ParsedRecord } from './json-members.js';
import { NumberLiteral } from './json-values.js';
import { REWRITTEN, spellingOf } from './spelling.js';

/** Some JSON records, as columns. */
export interface JsonRows {
  /** The line on which each row begins. */
  readonly lines: Float64Array;
  /** The cells of each key. A key that is not wanted, or whose cells are all missing, has no column. */
  readonly columns: ReadonlyMap<string, JsonColumn>;
}

/** The rows of a group, with what the reader needs to discover keys and to recognise a table held in one object. */
export interface JsonGroup extends JsonRows {
  /** All keys, wanted or not, in the order in which they were met. */
  readonly keys: readonly string[];
  /** Some records as objects: the first of the group, and each in which a key first has a value. */
  readonly parsed: readonly (ParsedRecord & { readonly line: number })[];
  /** Whether the last record that was parsed as an object lies in a top-level array. */
  readonly isInArray: boolean;
}

/** The state of one JSON key within one group. */
export class Key {
  /** Whether a parsed record has given it something other than null. */
  hasValue = false;
  /** The bytes of the key with its quotes, as `RecordScanner` last saw them. */
  spelling: Uint8Array | undefined = undefined;
  /** The key that followed this one last time, which the scanner tries first. */
  next: Key | undefined = undefined;
  /** The last record that had this key, with which the scanner detects a duplicate. */
  lastRecord = -1;

  constructor(
    readonly index: number,
    readonly isWanted: boolean,
    /** Whether a number that would be written otherwise, such as 1.10, is held as its text. */
    readonly keepsSpelling: boolean,
  ) {}
}

// The offsets of the 32-bit words of a collected cell. Its text, or its value in `others`, lies from START up to END.
const KEY = 0;
const TAG = 1;
const ROW = 2;
const START = 3;
const END = 4;
const CELL_WORDS = 5;
const MIN_CELLS = 256;
/** Zeros that follow the chunk. They stop any scan, and let whole words be read at its end. */
const PADDING = new Uint8Array(16);
const WORD_BYTES = 4;
const LONE_SURROGATE = /\p{Cs}/u;

/** Builds one `JsonGroup` after another: call `start`, add the rows, and call `finish`. */
export class GroupBuilder {
  /**
   * The chunk, then its padding, and then any strings that do not appear in it literally, such as those with escapes.
   */
  readonly text = new ByteBuffer();
  readonly keys = new Map<string, Key>();
  /** The count of cells. Setting it back drops the last ones. */
  count = 0;
  /** The numeric value of each cell. There is always space for one more, so the scanner can write it in place. */
  numbers = new Float64Array(MIN_CELLS);
  private cells = new Int32Array(MIN_CELLS * CELL_WORDS);
  private others: unknown[] = [];
  private lines: number[] = [];
  private parsed: JsonGroup['parsed'][number][] = [];
  private readonly checksSpelling: ReadContext['checksSpelling'];
  private readonly nullStrings: ReadonlySet<string>;
  private readonly nullBytes: readonly Uint8Array[];
  private readonly nullNumbers: readonly number[];

  constructor(
    private readonly wants: (key: string) => boolean,
    { nullValues = [], checksSpelling }: Pick<ReadContext, 'nullValues' | 'checksSpelling'>,
  ) {
    this.checksSpelling = checksSpelling;
    this.nullStrings = new Set(nullValues);
    this.nullBytes = nullValues
      .filter((text) => !LONE_SURROGATE.test(text))
      .map((text) => new TextEncoder().encode(text));
    this.nullNumbers = nullValues.filter((text) => String(Number(text)) === text).map(Number);
  }

  /** Begins a group. Returns the copy of the chunk with which `text` starts. */
  start(chunk: Uint8Array): Uint8Array {
    this.text.length = 0;
    this.text.reserve(chunk.length + PADDING.length);
    this.text.append(chunk);
    this.text.append(PADDING);
    this.keys.clear();
    this.count = 0;
    this.others = [];
    this.lines = [];
    this.parsed = [];
    return this.text.bytes.subarray(0, chunk.length);
  }

  /** Adds the number that has been put in `numbers[count]`. Give its `text` if the key keeps its spelling. */
  addNumber(key: Key, text?: string): void {
    if (this.nullNumbers.length > 0 && this.nullNumbers.includes(this.numbers[this.count])) return;
    if (text !== undefined && spellingOf(text) === REWRITTEN) this.addText(key, LITERAL, text);
    else this.addCell(key, NUMBER, 0, 0);
  }

  /** Adds the string that lies from `start` up to `end` in `text`. */
  addString(key: Key, start: number, end: number): void {
    if (this.nullBytes.length === 0 || !this.isNullText(start, end)) this.addCell(key, STRING, start, end);
  }

  /** Adds a cell of any kind. Give its `text` if the key keeps its spelling. */
  addValue(key: Key, value: unknown, text?: string): void {
    if (value === null || !key.isWanted || (typeof value === 'string' && this.nullStrings.has(value))) return;
    if (typeof value === 'number' || typeof value === 'boolean') {
      this.numbers[this.count] = Number(value);
      if (typeof value === 'number') this.addNumber(key, text);
      else this.addCell(key, BOOLEAN, 0, 0);
    } else if (value instanceof NumberLiteral) this.addText(key, LITERAL, value.digits);
    else if (typeof value === 'string' && !LONE_SURROGATE.test(value)) this.addText(key, STRING, value);
    else this.addCell(key, OTHER, this.others.length, this.others.push(value));
  }

  /** Ends the row whose cells were added. */
  endRow(line: number): void {
    this.lines.push(line);
  }

  /** Adds a parsed record as a row. Keys are added only here, in the order of the text. */
  addRecord({ record, members }: ParsedRecord, line: number): void {
    let mustKeep = this.parsed.length === 0;
    let found: Members | undefined;
    const texts = (): Members => {
      found ??= members();
      return found;
    };
    const names = Object.keys(record);
    // An object lists the keys that are integers first. The order matters only for keys that are new.
    const isReordered = /^\d+$/.test(names[0]) && names.some((name) => !this.keys.has(name));
    for (const name of isReordered ? texts().keys() : names) {
      const key = this.keys.get(name) ?? this.addKey(name);
      const value = record[name];
      if (value !== null && !key.hasValue) {
        key.hasValue = true;
        mustKeep = true;
      }
      this.addValue(key, value, key.keepsSpelling && typeof value === 'number' ? texts().get(name) : undefined);
    }
    if (mustKeep) this.parsed.push({ record, members, line });
    this.endRow(line);
  }

  /** Returns the group as columns. It shares no memory with this builder. */
  finish(isInArray: boolean): JsonGroup {
    const keys = [...this.keys.keys()];
    const all = this.allocateColumns();
    this.fillColumns(all);
    const columns = new Map<string, JsonColumn>();
    for (const [index, column] of all.entries()) if (column) columns.set(keys[index], column);
    return { keys, columns, lines: new Float64Array(this.lines), parsed: this.parsed, isInArray };
  }

  private addKey(name: string): Key {
    const key = new Key(this.keys.size, this.wants(name), this.checksSpelling?.(name) ?? false);
    this.keys.set(name, key);
    return key;
  }

  private isNullText(start: number, end: number): boolean {
    const { bytes } = this.text;
    return this.nullBytes.some(
      (text) => text.length === end - start && text.every((byte, at) => byte === bytes[start + at]),
    );
  }

  private addText(key: Key, tag: number, value: string): void {
    const start = this.text.length;
    this.text.appendText(value);
    this.addCell(key, tag, start, this.text.length);
  }

  private addCell(key: Key, tag: number, start: number, end: number): void {
    if (!key.isWanted) return;
    const { cells } = this;
    const at = this.count++ * CELL_WORDS;
    cells[at + KEY] = key.index;
    cells[at + TAG] = tag;
    cells[at + ROW] = this.lines.length;
    cells[at + START] = start;
    cells[at + END] = end;
    if (this.count < this.numbers.length) return;
    this.cells = doubled(this.cells, Int32Array);
    this.numbers = doubled(this.numbers, Float64Array);
  }

  private allocateColumns(): (JsonColumn | undefined)[] {
    const { cells } = this;
    const sizes = Array.from(this.keys, () => ({ count: 0, textBytes: 0, allTags: 0 }));
    for (let at = 0; at < this.count * CELL_WORDS; at += CELL_WORDS) {
      const size = sizes[cells[at + KEY]];
      size.count++;
      size.allTags |= cells[at + TAG];
      if (cells[at + TAG] & WITH_TEXT) size.textBytes += cells[at + END] - cells[at + START];
    }
    return sizes.map((size) => (size.count > 0 ? JsonColumn.allocate(size, this.lines.length) : undefined));
  }

  private fillColumns(columns: readonly (JsonColumn | undefined)[]): void {
    const { cells, numbers, count } = this;
    const { bytes, view } = this.text;
    const filled = new Int32Array(columns.length);
    const textViews = columns.map((column) => (column && column.text.length > 0 ? viewOf(column.text) : view));
    for (let source = 0, at = 0; source < count; source++, at += CELL_WORDS) {
      const index = cells[at + KEY];
      const tag = cells[at + TAG];
      const column = columns[index] as JsonColumn;
      const cell = filled[index]++;
      column.tags[cell] = tag;
      if (column.rows.length > 0) column.rows[cell] = cells[at + ROW];
      if (tag & WITH_TEXT) {
        const end = cells[at + END];
        let from = cells[at + START];
        let to = column.offsets[cell];
        for (; from + WORD_BYTES <= end; from += WORD_BYTES, to += WORD_BYTES)
          textViews[index].setInt32(to, view.getInt32(from, true), true);
        while (from < end) column.text[to++] = bytes[from++];
        column.offsets[cell + 1] = to;
      } else {
        column.numbers[cell] = tag === OTHER ? column.others.push(this.others[cells[at + START]]) - 1 : numbers[source];
        if (column.offsets.length > 0) column.offsets[cell + 1] = column.offsets[cell];
      }
    }
  }
}
