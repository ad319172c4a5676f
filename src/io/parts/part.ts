// A part is a range of rows of an input file that one thread can decode by itself. It is plain data that says where the
// rows lie, so it costs almost nothing to send to a worker.
import type { LocalFile } from '../bytes.js';
import type { CsvColumn } from '../text/csv-column.js';
import type { CsvLayout } from '../text/csv-rows.js';

/** The location of some bytes in a `Spill`. */
export type Span = readonly [position: number, length: number];

/** The location of one decoded column of a part in a `Spill`. */
export interface SpilledColumn {
  /** The values, or the dictionary codes of a string column. */
  readonly values: Span;
  /** The name of the values' typed array, such as `Float64Array`. */
  readonly type: string;
  readonly nullCount: number;
  /** The validity bitmap, if there are nulls. */
  readonly validity?: Span;
  /** For a string column, the position of the last chunk of its dictionary. See spilled-dictionary.ts. */
  readonly dictionary?: number;
}

/** A `Conversion` as plain data: the table's names for some columns, and which of them the file has, and as what. */
export interface PlainConversion {
  readonly names: readonly string[];
  readonly isPresent: readonly boolean[];
  /** An Arrow stream whose schema has the file's field for each name. */
  readonly schema: Uint8Array;
}

interface PartBase {
  /** The name of the file, for messages. */
  readonly file: string;
  /** The index in the file of the part's first row. */
  readonly firstRow: number;
  readonly rows: number;
  /** The column values that come from the file's folder names, as in `year=2024/`. They apply to every row. */
  readonly partition?: ReadonlyMap<string, string>;
  /** Set if the file's columns differ from the table's. All else in the part is in terms of the file's. */
  readonly conversion?: PlainConversion;
  /** The columns that are in the spill and need not be decoded again, by name. */
  readonly spilled?: ReadonlyMap<string, SpilledColumn>;
}

/** A block of UTF-8 text: either the bytes themselves, or the range of a file that holds them. */
export type TextBlock = Uint8Array | { readonly source: LocalFile; readonly start: number; readonly end: number };

/** A block of whole rows of a CSV file. */
export interface CsvPart extends PartBase {
  readonly kind: 'csv';
  /** How to split the text. Its `firstLine` is the first line of this part, not of the file. */
  readonly layout: CsvLayout;
  /** The text of the rows. It is kept only if some column has not been spilled. */
  readonly text: TextBlock | undefined;
  /** How to parse each column, by name. */
  readonly columns: ReadonlyMap<string, CsvColumn>;
  /**
   * Each row's line relative to `layout.firstLine`, as 32-bit integers. Undefined if the rows are consecutive lines.
   */
  readonly lines: Span | undefined;
}

/** A range of rows of one group, which is a row group in Parquet or a record batch in Arrow. */
export interface GroupPart extends PartBase {
  readonly kind: 'parquet' | 'arrow';
  readonly source: LocalFile;
  /** The index of the group in the file. */
  readonly group: number;
  /** The index in the group of the part's first row. It is a multiple of `step`. */
  readonly offset: number;
  /** The number of rows in every part of the group except the last. */
  readonly step: number;
  /** The number of parts that the group is split into. */
  readonly count: number;
}

/** A range of rows that one thread can decode by itself. */
export type Part = CsvPart | GroupPart;

/** The target size of a decoded part, chosen so that it stays in the processor's last-level cache. */
const PART_BYTES = 2 ** 23;
const MAX_PART_ROWS = 2 ** 17;
/** Parts begin at a multiple of this many rows, so that they begin on a word boundary of a validity bitmap. */
const ROW_MULTIPLE = 64;

/** Splits a group into parts of equal size, except for the last, and yields the row range of each. */
export function* splitGroup(
  rows: number,
  decodedBytes: number,
): Generator<Pick<GroupPart, 'offset' | 'step' | 'count' | 'rows'>, void> {
  const count = Math.ceil(Math.max(decodedBytes / PART_BYTES, rows / MAX_PART_ROWS, 1));
  const step = Math.ceil(rows / count / ROW_MULTIPLE) * ROW_MULTIPLE;
  for (let offset = 0; offset < rows; offset += step)
    yield { offset, step, count, rows: Math.min(step, rows - offset) };
}
