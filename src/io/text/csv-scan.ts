// What a CSV file asks of its first pass, which `Reading.scanCsv` can take over.
import type { Schema } from 'apache-arrow';
import type { Bytes } from '../bytes.js';
import type { Part } from '../parts/part.js';
import type { CsvColumn } from './csv-decode.js';
import type { CsvHeader } from './csv-header.js';
import type { ColumnSurvey } from './csv-survey.js';

export interface CsvScanRequest {
  /** UTF-8, which can be read more than once. */
  readonly text: Bytes;
  readonly header: CsvHeader;
  /** One for each column to look at. The pass adds all the rows to them. */
  readonly surveys: readonly ColumnSurvey[];
  /** Whether the cells of these columns are worth keeping. */
  readonly willBeRead: boolean;
}

/** What a first pass over the rows has found, beside what it has added to the columns' surveys. */
export interface CsvScan {
  /** Undefined for a stream, of which only the start was seen. */
  readonly rows: number | undefined;
  readonly emptyRows: number;
  /** Set where the pass has kept the cells. `columns` says how to read each of the schema's fields. */
  parts?(schema: Schema, columns: readonly CsvColumn[]): AsyncIterable<Part>;
}
