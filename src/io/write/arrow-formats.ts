// Arrow's file and stream formats.
import { RecordBatchFileWriter, RecordBatchReader, RecordBatchStreamWriter } from 'apache-arrow';
import { ByteList, streamOf } from '../arrow/streams.js';
import { batchOf } from '../format.js';
import type { OutputFormat } from './output.js';
import { batchMaker, schemaOf } from './record-batches.js';

const PIECE_BYTES = 2 ** 24;

function arrowFormat(Writer: typeof RecordBatchFileWriter | typeof RecordBatchStreamWriter): OutputFormat {
  return {
    isBinary: true,
    pieceBytes: PIECE_BYTES,
    pieceMaker(shape) {
      const batchFor = batchMaker(shape);
      return (rows) => [streamOf(batchFor(rows))];
    },
    async write(pieces, sink, shape) {
      const schema = schemaOf(shape, true);
      // Arrow's writers do not wait for their reader, so their bytes are passed on after each batch.
      const queue = new ByteList();
      const writer = new Writer().reset(queue, schema);
      const flush = (): Promise<void> => sink.write(...queue.parts.splice(0));
      for await (const [bytes] of pieces) {
        for (const { data } of RecordBatchReader.from(bytes)) writer.write(batchOf(schema, data.length, data.children));
        await flush();
      }
      writer.finish();
      await flush();
    },
  };
}

export const arrowFileFormat = arrowFormat(RecordBatchFileWriter);
export const arrowStreamFormat = arrowFormat(RecordBatchStreamWriter);
