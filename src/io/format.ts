import type { RecordBatch, Schema } from 'apache-arrow';

/** A file whose schema has been read. */
export interface OpenFile {
  readonly schema: Schema;
  /** Reads the rows, once. `columns` are in the schema, and in its order. */
  batches(columns: readonly string[]): AsyncIterable<RecordBatch>;
  close(): Promise<void>;
}

export function keepColumns(batch: RecordBatch, columns: readonly string[]): RecordBatch {
  if (batch.numCols === columns.length) return batch;
  const wanted = new Set(columns);
  return batch.selectAt(batch.schema.fields.flatMap(({ name }, index) => (wanted.has(name) ? [index] : [])));
}
