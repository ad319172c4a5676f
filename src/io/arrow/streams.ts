// Converts batches and schemas to and from Arrow's stream format, to pass them between threads and libraries.
import {
  AsyncByteQueue,
  Field,
  type RecordBatch,
  RecordBatchReader,
  RecordBatchStreamWriter,
  Schema,
} from 'apache-arrow';
import { joinBytes } from '../bytes.js';

/** A destination for Arrow's writers that collects the written arrays in a list, without copying them. */
export class ByteCollector extends AsyncByteQueue {
  readonly parts: Uint8Array[] = [];

  override write(bytes: Uint8Array): void {
    this.parts.push(bytes);
  }
}

/** Serializes a batch, with its schema, as a complete Arrow stream. */
export function batchToStream(batch: RecordBatch): Uint8Array {
  // Arrow's own `toUint8Array` drops an array that is written twice in a row, as the offsets of empty sparse vectors
  // are. So the bytes are collected and joined here.
  const list = new ByteCollector();
  const writer = new RecordBatchStreamWriter().reset(list, batch.schema);
  writer.write(batch);
  writer.finish();
  return joinBytes(list.parts);
}

/** Serializes a schema as a stream with no batches. Metadata can be large, so it is left out unless it is asked for. */
export function schemaToStream(schema: Schema, withMetadata = false): Uint8Array {
  const writer = new RecordBatchStreamWriter();
  writer.reset(
    undefined,
    withMetadata
      ? schema
      : new Schema(schema.fields.map(({ name, type, nullable }) => new Field(name, type, nullable))),
  );
  return writer.finish().toUint8Array(true);
}

/** Reads the schema at the start of an Arrow stream. */
export function schemaFromStream(stream: Uint8Array): Schema {
  return RecordBatchReader.from(stream).open().schema;
}
