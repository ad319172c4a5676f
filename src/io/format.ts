// The interface between the readers of the formats and the code that uses them. A reader takes a `ReadContext` and
// returns an `OpenFile`. The functions at the end build the batches and columns that an `OpenFile` gives.
import { type Data, type Field, makeData, RecordBatch, Schema, Struct } from 'apache-arrow';
import type { Host } from './host.js';
import { pandasMetadataOf, unnamedIndexNote, withPeriodsMarked } from './pandas-columns.js';
import type { Part } from './parts/part.js';
import type { ReadOptions } from './read-options.js';
import type { CsvScan, CsvScanRequest } from './text/csv-scan.js';
import type { TypeStats } from './text/type-stats.js';

/** What a reader is given: the user's options, the host, and hooks with which the caller steers the read. */
export interface ReadContext extends Omit<ReadOptions, 'columns' | 'onNote'> {
  readonly host: Host;
  /** Whether the caller may select this column later. Types are inferred only for such columns of a text file. */
  wants(column: string): boolean;
  /** Tells the user about something that was guessed or left out. */
  note(text: string): void;
  /** Whether a column of a text file will be read as strings, whatever its cells look like. */
  wantsText?(column: string): boolean;
  /** Whether the caller needs to know if a text file's column reads back as it is written. See text/spelling.ts. */
  checksSpelling?(column: string): boolean;
  /** Whether kept columns go to an output that tells booleans and numbers from text. */
  readonly keepsTypes?: boolean;
  /** Replaces the CSV reader's own first pass with one that runs on threads and keeps the parsed cells. */
  scanCsv?(request: CsvScanRequest, context: ReadContext): Promise<CsvScan>;
  /** Called during a text file's first pass with the number of rows scanned so far. */
  onScanProgress?(rows: number): void;
  /**
   * An append-only store, in which a first pass keeps what it parsed for the later ones. `write` copies the bytes and
   * returns their position. `read` returns bytes that are aligned to 8, which the caller may keep but must not change.
   */
  readonly spill?: { write(bytes: Uint8Array): number; read(position: number, length: number): Uint8Array };
}

/** One column of an open file. It has a `field` if the file declares types, and `typeStats` otherwise. */
export interface FileColumn {
  readonly name: string;
  /** Set on a column that is read only when it is requested by name. The text is the note that explains why. */
  readonly hidden?: string;
  /** Set on a column of row labels that is not hidden, such as a named index of pandas. `.` leaves it out. */
  readonly isRowLabels?: boolean;
  /** Set on a column that comes from the name of a folder. */
  readonly isPartition?: boolean;
  /** Set on a column whose type cannot be read. It is the error to throw if the column is needed. */
  readonly refusal?: Error;
  /** The type that the file declares. */
  readonly field?: Field;
  /** Returns the counts from which the type of a text file's column is inferred. */
  typeStats?(): Promise<TypeStats>;
}

/** Where a batch of rows lies in its file, so that an error can point to a row. */
export interface Place {
  readonly file: string;
  /** The index of the batch's first row in the file, from 0. */
  readonly firstRow: number;
  /** In a text file, the line on which each row begins. */
  readonly lines?: Float64Array;
}

/** A batch of rows, with its place in the file. */
export interface LocatedBatch {
  readonly batch: RecordBatch;
  readonly place: Place;
}

/** A file whose columns are known. Unless it is a stream, its rows can be read again and again. */
export interface OpenFile {
  readonly name: string;
  readonly columns: readonly FileColumn[];
  /** Whether the reader itself gives missing values for a column that it has not seen. It is set for JSON. */
  readonly mayOmitColumns?: boolean;
  /** The number of rows, if it is known before they are read. */
  readonly rows?: number;
  /** For libsvm, the smallest width that holds the file's vectors. Another file of the same table may need more. */
  readonly minVectorWidth?: number;
  /** The metadata of the file's schema. */
  readonly metadata?: Map<string, string>;
  /** Reads the rows in batches. `schema` selects some of the columns, in any order, and gives their types. */
  chunks(schema: Schema): AsyncIterable<LocatedBatch>;
  /** Describes the same rows as parts that any thread can decode. Every call gives the same parts. */
  readonly parts?: (schema: Schema) => AsyncIterable<Part>;
}

/** Arrow's constructor searches all the fields for each field, so a wider batch is put together without it. */
const MAX_CONSTRUCTED_COLUMNS = 100;

/** Makes a record batch of `length` rows from one Arrow column for each field. Nothing is copied. */
export function batchOf(schema: Schema, length: number, children: Data[]): RecordBatch {
  const data = makeData({ type: new Struct(schema.fields), length, nullCount: 0, children });
  const needsNoPadding =
    children.length === schema.fields.length && children.every((child) => child?.length === length);
  if (!needsNoPadding || children.length <= MAX_CONSTRUCTED_COLUMNS) return new RecordBatch(schema, data);
  return Object.assign(batchOf(new Schema(), 0, []), { schema, data });
}

/** Returns a batch with the schema's columns, taken by name from `batch`. Nothing is copied. */
export function selectColumns(batch: RecordBatch, schema: Schema): RecordBatch {
  const children = new Map(batch.schema.fields.map(({ name }, index) => [name, batch.data.children[index]]));
  return batchOf(
    schema,
    batch.numRows,
    schema.fields.map(({ name }) => children.get(name) as Data),
  );
}

/** Lists the columns of a file that declares its types. An index of pandas that has no name is hidden. */
export function declaredColumns(schema: Schema): FileColumn[] {
  const pandas = pandasMetadataOf(schema);
  return schema.fields.map((field) => ({
    // Arrow allows a field to have no name.
    name: field.name ?? '',
    field: withPeriodsMarked(field, pandas),
    hidden: unnamedIndexNote(field.name),
    isRowLabels: pandas.indexColumns.has(field.name) && !unnamedIndexNote(field.name),
  }));
}
