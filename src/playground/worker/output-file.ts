// Runs all the rows through a model, into a file.
import { ArrowFrame } from '../../columns/arrow-frame.js';
import { abortChecker } from '../../encode/batches.js';
import { RFormulaError } from '../../errors.js';
import { joinBytes, totalLength } from '../../io/bytes.js';
import { webHost } from '../../io/web-host.js';
import { arrowFileFormat } from '../../io/write/arrow-formats.js';
import type { EncodedBatch, Sink } from '../../io/write/output.js';
import { parquetFormat } from '../../io/write/parquet-format.js';
import { csvFormat, libsvmFormat } from '../../io/write/text-formats.js';
import type { ModelRun } from '../../streaming/model-run.js';
import { noteFormatLimits } from '../../streaming/output-notes.js';
import { createProducer } from '../../streaming/producers/create.js';
import { SkipCounter } from '../../streaming/skip-counter.js';
import { MAX_DOWNLOAD_BYTES, type Task } from '../task.js';
import type { Dataset } from './dataset.js';

const FORMATS = { parquet: parquetFormat, arrow: arrowFileFormat, csv: csvFormat, libsvm: libsvmFormat };
/** A format in which the page can download its output. */
export type DownloadFormat = keyof typeof FORMATS;

/** The file to write. Without a `stream`, it is built in memory. */
export interface OutputRequest {
  readonly format: DownloadFormat;
  /** It is closed only once the whole file has been written to it. */
  readonly stream?: WritableStream<Uint8Array>;
}

/** A file that has been written. */
export interface OutputFile {
  /** The file, unless it went to a stream. */
  readonly contents?: Blob;
  readonly size: number;
  /** Sentences on rows that were skipped, and on what the format cannot hold. */
  readonly notes: readonly string[];
}

/** Writes the run's features or predictions. A file in memory that would exceed MAX_DOWNLOAD_BYTES is an error. */
export async function outputFile(
  run: ModelRun,
  data: Dataset,
  { format: name, stream }: OutputRequest,
  task: Task,
): Promise<OutputFile> {
  const [format, skips, { schema }] = [FORMATS[name], new SkipCounter(), data.held];
  const producer = createProducer(run, schema, { layout: format.layout, dtype: 'float64' }, skips);
  const shape = { kept: [], ...producer.shape };
  const encodeBatch = format.batchEncoder(shape, webHost);
  const batchRows = producer.batchRows(format.batchBytes);
  const checkAbort = abortChecker(task.signal);
  let firstRow = 0;
  async function* encodedBatches(): AsyncGenerator<EncodedBatch> {
    for await (const batch of data.batches(task)) {
      const produce = producer.bind(new ArrowFrame(schema, [batch.data], firstRow));
      for (let start = 0; start < batch.numRows; start += batchRows) {
        const { rowIndex, columns, matrix } = produce(start, Math.min(batchRows, batch.numRows - start));
        if (rowIndex.length > 0) yield await encodeBatch({ length: rowIndex.length, columns, matrix });
        await checkAbort();
      }
      firstRow += batch.numRows;
    }
  }
  const writer = stream?.getWriter();
  const parts: Blob[] = [];
  let size = 0;
  const sink: Pick<Sink, 'write'> = {
    async write(...runs) {
      size += totalLength(runs);
      // The bytes are copied, since sending a view to the page would send the whole buffer behind it.
      if (writer) return writer.write(joinBytes(runs));
      if (size > MAX_DOWNLOAD_BYTES)
        throw new RFormulaError('LIMIT', 'The file would be over 1 GiB. Choose Parquet, or use the command line.');
      parts.push(new Blob(runs as Uint8Array<ArrayBuffer>[]));
    },
  };
  // Only the NumPy formats use a sink's other methods, and the page does not offer them.
  await format.write(encodedBatches(), sink as Sink, shape, webHost);
  await writer?.close();
  const notes = skips.total > 0 ? [skips.describe(firstRow)] : [];
  noteFormatLimits(name, shape, (note) => notes.push(note));
  return { contents: writer ? undefined : new Blob(parts), size, notes };
}
