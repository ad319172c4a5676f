// Arrow's stream format as a way to pass batches between threads and libraries.
import {
  AsyncByteQueue,
  Field,
  type RecordBatch,
  RecordBatchReader,
  RecordBatchStreamWriter,
  Schema,
} from 'apache-arrow';
import { joinBytes } from '../bytes.js';

/** Collects what one of Arrow's writers writes. */
export class ByteList extends AsyncByteQueue {
  readonly parts: Uint8Array[] = [];

  override write(bytes: Uint8Array): void {
    this.parts.push(bytes);
  }
}

export function streamOf(batch: RecordBatch): Uint8Array {
  // Arrow's own joining drops an array that comes twice in a row, as the offsets of sparse vectors with no cells do.
  const list = new ByteList();
  const writer = new RecordBatchStreamWriter().reset(list, batch.schema);
  writer.write(batch);
  writer.finish();
  return joinBytes(list.parts);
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
