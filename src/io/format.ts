// What every format's reader gives.
import { type Data, type Field, makeData, RecordBatch, type Schema, Struct } from 'apache-arrow';
import type { Host } from './host.js';
import type { Part } from './parts/part.js';
import type { ReadOptions } from './read-options.js';
import type { CsvScan, CsvScanRequest } from './text/csv-scan.js';
import type { Evidence } from './text/evidence.js';

export interface Reading extends Omit<ReadOptions, 'columns' | 'onNote'> {
  readonly host: Host;
  /** Whether a column may be asked for. A text file's other columns are not looked at. */
  wants(column: string): boolean;
  note(text: string): void;
  /** Whether a column of a text file is known to be wanted as strings, whatever its cells look like. */
  wantsText?(column: string): boolean;
  /** Makes the first pass over a CSV file in place of the reader's own, on threads and keeping the cells. */
  scanCsv?(request: CsvScanRequest, reading: Reading): Promise<CsvScan>;
  /** Hears the count of rows that a text file's first pass has looked at. */
  onSurvey?(rows: number): void;
  /**
   * An append-only store, in which a first pass keeps what it parsed for the later ones. `write` copies the bytes and
   * returns their position. `read` returns bytes that are aligned to 8, which the caller may keep but must not change.
   */
  readonly spill?: { write(bytes: Uint8Array): number; read(position: number, length: number): Uint8Array };
}

export interface FileColumn {
  readonly name: string;
  /** Set on a column that is read only when it is asked for by name. It says so, as a note. */
  readonly hidden?: string;
  /** The type that the file declares, or else what its text shows. */
  readonly field?: Field;
  evidence?(): Promise<Evidence>;
}

/** Where some rows lie, for messages. */
export interface Place {
  readonly file: string;
  readonly firstRow: number;
  /** In a text file, the line on which each row begins. */
  readonly lines?: Float64Array;
}

export interface Chunk {
  readonly batch: RecordBatch;
  readonly place: Place;
}

/** A file whose columns are known. Unless it is a stream, its rows can be read again and again. */
export interface OpenFile {
  readonly name: string;
  readonly columns: readonly FileColumn[];
  /** In JSON, a key that no record has is a column of missing values. */
  readonly mayOmitColumns?: boolean;
  readonly rows?: number;
  /** The width of vectors whose file gives only their largest index. */
  readonly leastWidth?: number;
  readonly metadata?: Map<string, string>;
  /** The schema has some of the columns, in any order. */
  chunks(schema: Schema): AsyncIterable<Chunk>;
  /** The same rows, as parts that any thread can decode. They are the same at every call. */
  readonly parts?: (schema: Schema) => AsyncIterable<Part>;
}

export function batchOf(schema: Schema, length: number, children: Data[]): RecordBatch {
  return new RecordBatch(schema, makeData({ type: new Struct(schema.fields), length, nullCount: 0, children }));
}

/** A batch with the schema's columns, taken by name from another. */
export function arranged(batch: RecordBatch, schema: Schema): RecordBatch {
  const children = new Map(batch.schema.fields.map(({ name }, index) => [name, batch.data.children[index]]));
  return batchOf(
    schema,
    batch.numRows,
    schema.fields.map(({ name }) => children.get(name) as Data),
  );
}

/** The columns of a file that declares its types. pandas saves its row labels among them. */
export function declaredColumns({ fields }: Schema): FileColumn[] {
  return fields.map((field) => ({
    name: field.name,
    field,
    hidden: /^__index_level_\d+__$/.test(field.name)
      ? `Column "${field.name}" holds the row labels of pandas, so it is left out unless it is named.`
      : undefined,
  }));
}
