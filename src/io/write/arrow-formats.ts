// Writes Arrow's IPC file and stream formats. Each encoded batch is a small Arrow stream, which is then rewritten into
// the output under the full schema.
import { RecordBatchFileWriter, RecordBatchReader, RecordBatchStreamWriter } from 'apache-arrow';
import { ByteCollector, batchToStream } from '../arrow/streams.js';
import { batchOf } from '../format.js';
import type { OutputFormat } from './output.js';
import { batchMaker, schemaOf } from './record-batches.js';

const BATCH_BYTES = 2 ** 24;

function arrowFormat(Writer: typeof RecordBatchFileWriter | typeof RecordBatchStreamWriter): OutputFormat {
  return {
    isBinary: true,
    batchBytes: BATCH_BYTES,
    batchEncoder(shape) {
      const batchFor = batchMaker(shape);
      return (rows) => [batchToStream(batchFor(rows))];
    },
    async write(batches, sink, shape) {
      const schema = schemaOf(shape, true);
      // Arrow's writers have no backpressure, so their bytes are collected and flushed to the sink after each batch.
      const queue = new ByteCollector();
      const writer = new Writer().reset(queue, schema);
      const flush = (): Promise<void> => sink.write(...queue.parts.splice(0));
      for await (const [bytes] of batches) {
        for (const { data } of RecordBatchReader.from(bytes)) writer.write(batchOf(schema, data.length, data.children));
        await flush();
      }
      writer.finish();
      await flush();
    },
  };
}

/** Arrow's file format, also called Feather, which ends in an index of its batches. */
export const arrowFileFormat = arrowFormat(RecordBatchFileWriter);
/** Arrow's stream format. */
export const arrowStreamFormat = arrowFormat(RecordBatchStreamWriter);
