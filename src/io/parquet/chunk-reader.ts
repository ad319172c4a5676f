import type { Data } from '../../columns/arrow.js';
import { PageWindow, Runs } from '../../kernel/page-window.js';
import type { Arena } from '../parts/arena.js';
import { NO_NULLS } from '../parts/column-data.js';
import { ENCODING } from './ids.js';
import { UnsupportedPage } from './page-codecs.js';
import type { ValueCollector } from './page-values.js';
import { type Page, splitAtLength } from './pages.js';
import type { PlainValues } from './plain-values.js';

/** A data page that is being read. */
interface OpenPage {
  rowsLeft: number;
  readonly levels: Runs | undefined;
  readonly values: Runs | PlainValues;
}

const STEP = PageWindow.VALUES;

/**
 * Reads ranges of rows from one flat column chunk, front to back, straight into doubles or dictionary codes. Other
 * threads take the ranges in between, so it passes over whole pages without unpacking them.
 */
export class ChunkReader {
  /** The first row that has not been read or passed over. */
  row = 0;
  private page: OpenPage | undefined;
  private hasDictionary = false;
  private readonly levels: Runs;
  private readonly codes: Runs;

  /** @param rows is the count in the row group. */
  constructor(
    private readonly pages: Iterator<Page, void>,
    private readonly rows: number,
    private readonly collector: ValueCollector,
    private readonly window: PageWindow,
    private readonly isBoolean: boolean,
  ) {
    this.levels = new Runs(window);
    this.codes = new Runs(window);
  }

  /** `start` is at least `row`. The column may share the arena's memory and this reader's, until the next call. */
  read(start: number, rows: number, arena: Arena): Data {
    const { collector } = this;
    while (this.row < start) {
      const page = this.currentPage(start);
      const count = Math.min(page.rowsLeft, start - this.row, STEP);
      const values = this.readLevels(page, count);
      if (page.values instanceof Runs) page.values.read(values, collector.entries);
      else collector.skipPlain(page.values, values);
    }
    collector.begin(rows, arena);
    let validity: Uint8Array | undefined;
    let collected = 0;
    while (this.row < start + rows) {
      const page = this.currentPage(start);
      const [first, count] = [this.row - start, Math.min(page.rowsLeft, start + rows - this.row, STEP)];
      const values = this.readLevels(page, count);
      if (values < count) {
        validity ??= arena.take(Uint8Array, 8 * Math.ceil(rows / 64)).fill(0xff);
        markNulls(validity, first, this.window.values.view, count);
      }
      if (page.values instanceof Runs) {
        page.values.read(values, collector.entries);
        collector.addCodes(values, collected);
      } else collector.addPlain(page.values, values, collected);
      collected += values;
    }
    if (!validity) return collector.finish(NO_NULLS);
    spread(collector, collected, validity, rows);
    return collector.finish({ nullCount: rows - collected, nullBitmap: validity });
  }

  /** The page that holds the next row, or else the first that reaches past `wanted`. */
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
      return { ...opened, values: this.codes.load(splitAtLength(values)[0], 1) };
    if (this.isBoolean || (encoding !== ENCODING.dictionary && encoding !== ENCODING.plainDictionary))
      throw new UnsupportedPage();
    // The first byte is the width of the codes. A page of nulls may have none.
    return { ...opened, values: this.codes.load(values.subarray(1), values[0] ?? 0) };
  }

  /** Moves past `count` rows, and returns how many have a value. If some have none, the window has the levels. */
  private readLevels(page: OpenPage, count: number): number {
    page.rowsLeft -= count;
    this.row += count;
    return page.levels?.read(count, 2) ?? count;
  }
}

function markNulls(validity: Uint8Array, first: number, levels: Int32Array, count: number): void {
  for (let row = 0, bit = first; row < count; row++, bit++) validity[bit >>> 3] &= ~((1 - levels[row]) << (bit & 7));
}

/** Moves each value to its row, from the last on, and writes zeros for the nulls. */
function spread({ words, wordsPerValue }: ValueCollector, values: number, validity: Uint8Array, rows: number): void {
  for (let row = rows - 1, from = values * wordsPerValue, to = rows * wordsPerValue; from < to; row--) {
    const hasValue = (validity[row >>> 3] >> (row & 7)) & 1;
    for (let word = 0; word < wordsPerValue; word++) words[--to] = hasValue ? words[--from] : 0;
  }
}
