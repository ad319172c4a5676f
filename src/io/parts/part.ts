// A part is a run of rows that one thread decodes by itself. It is plain data that says where the rows lie, so it
// costs next to nothing to send to a worker.
import type { LocalFile } from '../bytes.js';
import type { CsvColumn } from '../text/csv-column.js';
import type { CsvLayout } from '../text/csv-rows.js';

/** Where some bytes lie in a `Spill`. */
export type Span = readonly [position: number, length: number];

/** One column of a part that has been decoded and put in a `Spill`. */
export interface SpilledColumn {
  /** The values, or for strings their codes. */
  readonly values: Span;
  /** The name of their typed array. */
  readonly type: string;
  readonly nullCount: number;
  readonly validity?: Span;
  /** For strings, the position of the last chunk of their dictionary. */
  readonly dictionary?: number;
}

interface PartBase {
  /** How messages call the file, and the part's first row in it. */
  readonly file: string;
  readonly firstRow: number;
  readonly rows: number;
  /** The values that the file's folders give to every row, as in `year=2024/`. */
  readonly partition?: ReadonlyMap<string, string>;
  /** The columns that need not be decoded again, by name. */
  readonly spilled?: ReadonlyMap<string, SpilledColumn>;
}

/** UTF-8 text: the bytes themselves, or the range of a file that holds them. */
export type TextBlock = Uint8Array | { readonly source: LocalFile; readonly start: number; readonly end: number };

export interface CsvPart extends PartBase {
  readonly kind: 'csv';
  /** Its `firstLine` is the part's own. */
  readonly layout: CsvLayout;
  /** The rows' text, if some column is not among the spilled. */
  readonly text: TextBlock | undefined;
  readonly columns: ReadonlyMap<string, CsvColumn>;
  /** Each row's line, from the part's first, as 32-bit integers. Undefined if the rows follow line after line. */
  readonly lines: Span | undefined;
}

/** Some rows of a row group of Parquet, or of a record batch of Arrow. */
export interface GroupPart extends PartBase {
  readonly kind: 'parquet' | 'arrow';
  readonly source: LocalFile;
  readonly group: number;
  /** The part's first row in its group, which is a multiple of `step`. Each part but the last has `step` rows. */
  readonly offset: number;
  readonly step: number;
  /** The count of parts that the group is cut into. */
  readonly count: number;
}

export type Part = CsvPart | GroupPart;

/** About how many bytes a part takes once it is decoded. It stays in the processor's last cache. */
const PART_BYTES = 2 ** 23;
const MAX_PART_ROWS = 2 ** 17;
/** Parts begin on a whole word of a null bitmap. */
const ROW_MULTIPLE = 64;

/** Cuts a group of rows into parts of one size. Yields the rows of each. */
export function* cutGroup(
  rows: number,
  decodedBytes: number,
): Generator<Pick<GroupPart, 'offset' | 'step' | 'count' | 'rows'>, void> {
  const count = Math.ceil(Math.max(decodedBytes / PART_BYTES, rows / MAX_PART_ROWS, 1));
  const step = Math.ceil(rows / count / ROW_MULTIPLE) * ROW_MULTIPLE;
  for (let offset = 0; offset < rows; offset += step)
    yield { offset, step, count, rows: Math.min(step, rows - offset) };
}
