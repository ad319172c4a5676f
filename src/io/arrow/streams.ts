// Arrow's stream format as a way to pass batches between threads and libraries.
import { Field, type RecordBatch, RecordBatchReader, RecordBatchStreamWriter, Schema } from 'apache-arrow';

export function streamOf(batch: RecordBatch): Uint8Array {
  return RecordBatchStreamWriter.writeAll([batch]).toUint8Array(true);
}

/** A stream with no batch. Metadata can be large, so it stays out unless `withMetadata` is set. */
export function schemaStream(schema: Schema, withMetadata = false): Uint8Array {
  const writer = new RecordBatchStreamWriter();
  writer.reset(
    undefined,
    withMetadata
      ? schema
      : new Schema(schema.fields.map(({ name, type, nullable }) => new Field(name, type, nullable))),
  );
  return writer.finish().toUint8Array(true);
}

export function schemaIn(stream: Uint8Array): Schema {
  return RecordBatchReader.from(stream).open().schema;
}
