// Decodes the rows of one flat Parquet column chunk, from the pages that pages.ts finds.
import type { Data } from '../../columns/arrow.js';
import { PageWindow, RunDecoder } from '../../kernel/page-window.js';
import type { Arena } from '../parts/arena.js';
import { NO_NULLS } from '../parts/column-data.js';
import { ENCODING } from './ids.js';
import { UnsupportedPage } from './page-codecs.js';
import type { ValueCollector } from './page-values.js';
import { type Page, splitLengthPrefixed } from './pages.js';
import type { PlainValues } from './plain-values.js';

/** A data page that is being read. */
interface OpenPage {
  rowsLeft: number;
  /** The definition levels: 1 for a value and 0 for a null. Undefined if the column cannot be null. */
  readonly levels: RunDecoder | undefined;
  /** Run-length encoded codes, or plain values. */
  readonly values: RunDecoder | PlainValues;
}

/** The most rows that are decoded in one step, which is what the kernel's window holds. */
const MAX_STEP_ROWS = PageWindow.VALUES;

/**
 * Reads ranges of rows from one flat column chunk, front to back, directly into numbers or dictionary codes. Other
 * threads read the ranges in between, so it skips whole pages without decompressing them.
 */
export class ChunkReader {
  /** The first row that has not been read or skipped. */
  row = 0;
  private page: OpenPage | undefined;
  private hasDictionary = false;
  private readonly levels: RunDecoder;
  private readonly codes: RunDecoder;

  /** @param rows is the number of rows in the row group. */
  constructor(
    private readonly pages: Iterator<Page, void>,
    private readonly rows: number,
    private readonly collector: ValueCollector,
    private readonly window: PageWindow,
    private readonly isBoolean: boolean,
  ) {
    this.levels = new RunDecoder(window);
    this.codes = new RunDecoder(window);
  }

  /**
   * Reads `rows` rows from `start`, which must be at least `row`. The column may share memory with the arena and with
   * this reader, so it is valid only until the next call.
   */
  read(start: number, rows: number, arena: Arena): Data {
    const { collector } = this;
    // Skip the rows before the range.
    while (this.row < start) {
      const page = this.currentPage(start);
      const count = Math.min(page.rowsLeft, start - this.row, MAX_STEP_ROWS);
      const values = this.readLevels(page, count);
      if (page.values instanceof RunDecoder) page.values.read(values, collector.entries);
      else collector.skipPlain(page.values, values);
    }
    collector.begin(rows, arena);
    let validity: Uint8Array | undefined;
    let collected = 0;
    while (this.row < start + rows) {
      const page = this.currentPage(start);
      const [first, count] = [this.row - start, Math.min(page.rowsLeft, start + rows - this.row, MAX_STEP_ROWS)];
      const values = this.readLevels(page, count);
      if (values < count) {
        // A bit for each row, padded to whole 64-bit words.
        validity ??= arena.take(Uint8Array, 8 * Math.ceil(rows / 64)).fill(0xff);
        markNulls(validity, first, this.window.values.view, count);
      }
      if (page.values instanceof RunDecoder) {
        page.values.read(values, collector.entries);
        collector.addCodes(values, collected);
      } else collector.addPlain(page.values, values, collected);
      collected += values;
    }
    if (!validity) return collector.finish(NO_NULLS);
    spreadOverRows(collector, collected, validity, rows);
    return collector.finish({ nullCount: rows - collected, nullBitmap: validity });
  }

  /** Frees the open page and the dictionary. Neither this reader nor its last column may be used afterwards. */
  free(): void {
    this.pages.return?.();
    this.collector.free?.();
  }

  /**
   * Returns the page that holds the next row. When it needs a new page, it skips those that end before row `wanted`.
   */
  private currentPage(wanted: number): OpenPage {
    while (!this.page || this.page.rowsLeft === 0) {
      const { done, value: page } = this.pages.next();
      if (done) throw new Error('it has fewer rows than its footer says');
      if (page.isDictionary) this.readDictionary(page);
      else if (this.row + page.count > this.rows) throw new Error('it has more rows than its footer says');
      else if (this.row + page.count <= wanted || page.count === 0) this.row += page.count;
      else this.page = this.open(page);
    }
    return this.page;
  }

  private readDictionary(page: Page): void {
    if (this.hasDictionary || this.row > 0) throw new Error('a dictionary page is out of place');
    const { encoding, values } = page.open();
    if (encoding !== ENCODING.plain && encoding !== ENCODING.plainDictionary) throw new UnsupportedPage();
    this.collector.setDictionary({ bytes: values, at: 0 }, page.count);
    this.hasDictionary = true;
  }

  private open(page: Page): OpenPage {
    const { encoding, levels, values } = page.open();
    const opened = { rowsLeft: page.count, levels: levels && this.levels.load(levels, 1) };
    if (encoding === ENCODING.plain) return { ...opened, values: { bytes: values, at: 0 } };
    if (this.isBoolean && encoding === ENCODING.hybrid)
      return { ...opened, values: this.codes.load(splitLengthPrefixed(values)[0], 1) };
    if (this.isBoolean || (encoding !== ENCODING.dictionary && encoding !== ENCODING.plainDictionary))
      throw new UnsupportedPage();
    // The first byte is the bit width of the codes. A page that holds only nulls may not have that byte.
    return { ...opened, values: this.codes.load(values.subarray(1), values[0] ?? 0) };
  }

  /**
   * Advances by `count` rows, and returns how many are not null. If some are null, the levels are left in the window.
   */
  private readLevels(page: OpenPage, count: number): number {
    page.rowsLeft -= count;
    this.row += count;
    // Each level is below 2, so their sum is the count of values.
    return page.levels?.read(count, 2) ?? count;
  }
}

/** Clears the validity bit of each row whose level is 0, starting at the bit `first`. */
function markNulls(validity: Uint8Array, first: number, levels: Int32Array, count: number): void {
  for (let row = 0, bit = first; row < count; row++, bit++) validity[bit >>> 3] &= ~((1 - levels[row]) << (bit & 7));
}

/** Moves each collected value to its row, and writes zeros for the nulls. It works in place, and so from the end. */
function spreadOverRows(
  { words, wordsPerValue }: ValueCollector,
  values: number,
  validity: Uint8Array,
  rows: number,
): void {
  for (let row = rows - 1, from = values * wordsPerValue, to = rows * wordsPerValue; from < to; row--) {
    const hasValue = (validity[row >>> 3] >> (row & 7)) & 1;
    for (let word = 0; word < wordsPerValue; word++) words[--to] = hasValue ? words[--from] : 0;
  }
}
