// The input and output of the first pass over a CSV file, which counts its rows and gathers the statistics from which
// each column's type is inferred. The pass has two implementations: the one in csv.ts, and the one on threads in
// csv-block-scan.ts, which a caller plugs in as `ReadContext.scanCsv`.
import type { Schema } from 'apache-arrow';
import type { ByteSource } from '../bytes.js';
import type { Part } from '../parts/part.js';
import type { CsvColumn } from './csv-column.js';
import type { CsvColumnStats } from './csv-column-stats.js';
import type { CsvHeader } from './csv-header.js';

/** What the first pass is asked to scan. */
export interface CsvScanRequest {
  /** The file's text in UTF-8. It can be read more than once. */
  readonly text: ByteSource;
  readonly header: CsvHeader;
  /** The statistics of each column to scan. The pass adds all the rows to them. */
  readonly columnStats: readonly CsvColumnStats[];
  /** Whether these columns will be read afterwards, so that their cells are worth keeping. */
  readonly willBeRead: boolean;
}

/** What the first pass found, beside what it added to the columns' statistics. */
export interface CsvScan {
  /** The number of rows. It is undefined for a stream of which only the start was scanned. */
  readonly rows: number | undefined;
  /** The number of rows that were dropped because all their cells are empty. */
  readonly emptyRows: number;
  /**
   * Gives the rows as parts, which are ranges that any thread can decode, if the pass kept the cells. `columns` says
   * how to read each of the schema's fields.
   */
  parts?(schema: Schema, columns: readonly CsvColumn[]): AsyncIterable<Part>;
}
