// Runs the table through a model, into a file for download.
import type { Table } from 'apache-arrow';
import { ArrowFrame } from '../../columns/arrow-frame.js';
import { RFormulaError } from '../../errors.js';
import { totalLength } from '../../io/bytes.js';
import { webHost } from '../../io/web-host.js';
import { arrowFileFormat } from '../../io/write/arrow-formats.js';
import type { EncodedBatch, Sink } from '../../io/write/output.js';
import { parquetFormat } from '../../io/write/parquet-format.js';
import { csvFormat, libsvmFormat } from '../../io/write/text-formats.js';
import type { ModelRun } from '../../streaming/model-run.js';
import { createProducer } from '../../streaming/producers/create.js';
import { SkipCounter } from '../../streaming/skip-counter.js';
import type { Task } from '../task.js';

const FORMATS = { parquet: parquetFormat, arrow: arrowFileFormat, csv: csvFormat, libsvm: libsvmFormat };
/** A format in which the page can download its output. */
export type DownloadFormat = keyof typeof FORMATS;

const MAX_FILE_BYTES = 2 ** 30;
/** How often the work pauses, to report progress and to hear a cancel. */
const PAUSE_EVERY_MS = 50;

/** Writes the run's features or predictions into a file in memory. Throws if the file would exceed MAX_FILE_BYTES. */
export async function outputFile(run: ModelRun, table: Table, name: DownloadFormat, task: Task): Promise<Blob> {
  const format = FORMATS[name];
  const producer = createProducer(run, table.schema, { layout: format.layout, dtype: 'float64' }, new SkipCounter());
  const shape = { kept: [], ...producer.shape };
  const encodeBatch = format.batchEncoder(shape, webHost);
  const batchRows = producer.batchRows(format.batchBytes);
  async function* encodedBatches(): AsyncGenerator<EncodedBatch> {
    let [firstRow, lastPause] = [0, performance.now()];
    for (const { data, numRows } of table.batches) {
      const produce = producer.bind(new ArrowFrame(table.schema, [data], firstRow));
      for (let start = 0; start < numRows; start += batchRows) {
        const { rowIndex, columns, matrix } = produce(start, Math.min(batchRows, numRows - start));
        if (rowIndex.length > 0) yield await encodeBatch({ length: rowIndex.length, columns, matrix });
        if (performance.now() - lastPause < PAUSE_EVERY_MS) continue;
        task.report({ done: firstRow + start, total: table.numRows });
        await new Promise((resume) => setTimeout(resume));
        task.signal.throwIfAborted();
        lastPause = performance.now();
      }
      firstRow += numRows;
    }
  }
  const parts: Blob[] = [];
  let size = 0;
  const sink: Pick<Sink, 'write'> = {
    async write(...runs) {
      size += totalLength(runs);
      if (size > MAX_FILE_BYTES)
        throw new RFormulaError('LIMIT', 'The file would be over 1 GiB. Choose Parquet, or run the command below.');
      parts.push(new Blob(runs as Uint8Array<ArrayBuffer>[]));
    },
  };
  // Only the NumPy formats use a sink's other methods, and the page does not offer them.
  await format.write(encodedBatches(), sink as Sink, shape, webHost);
  return new Blob(parts);
}
