// Encodes all the rows of the table, either to report totals or to make a file for download.
import type { Table } from 'apache-arrow';
import { doublesToArrow } from '../../columns/arrow-output.js';
import { toFrame } from '../../columns/to-frame.js';
import { defaultBatchRows } from '../../encode/batches.js';
import { RFormulaError } from '../../errors.js';
import { totalLength } from '../../io/bytes.js';
import { webHost } from '../../io/web-host.js';
import { arrowFileFormat } from '../../io/write/arrow-formats.js';
import type { EncodedBatch, OutputShape, Sink } from '../../io/write/output.js';
import { parquetFormat } from '../../io/write/parquet-format.js';
import { featureProducer } from '../../io/write/producer.js';
import { csvFormat, libsvmFormat } from '../../io/write/text-formats.js';
import type { RFormulaModel } from '../../stages/rformula/model.js';
import { offsetField } from '../../stages/rformula/output-names.js';
import type { Task } from '../task.js';
import { firstNames } from './preview.js';

/** The totals from encoding all the rows. */
export interface EncodeTotals {
  readonly rows: number;
  readonly skipped: number;
  /** The number of values stored in the sparse matrix. */
  readonly stored: number;
  readonly seconds: number;
  /** The column sums of the label, if there is one, and of the first features. */
  readonly sums: readonly (readonly [name: string, sum: number])[];
}

const FORMATS = { parquet: parquetFormat, arrow: arrowFileFormat, csv: csvFormat, libsvm: libsvmFormat };
/** A format in which the page can download the matrix. */
export type MatrixFormat = keyof typeof FORMATS;

const MAX_SUMS = 2000;
const REPORT_MS = 50;
const MAX_FILE_BYTES = 2 ** 30;

/** The options that connect `encodeBatches` to a task. Progress is reported at most every REPORT_MS. */
function streamOptions({ numRows: total }: Table, { signal, report }: Task): object {
  let last = 0;
  const onProgress = (done: number): void => {
    if (performance.now() - last < REPORT_MS) return;
    last = performance.now();
    report({ done, total });
  };
  return { reuse: true, signal, onProgress };
}

/** Encodes the table a batch at a time, and keeps only the totals. */
export async function encodeAll(model: RFormulaModel, table: Table, task: Task): Promise<EncodeTotals> {
  const names = firstNames(model, MAX_SUMS);
  const sums = new Float64Array(names.length);
  const started = performance.now();
  let [rows, stored] = [0, 0];
  let labelSum: number | undefined;
  for await (const matrix of model.encodeBatches(table, { layout: 'csr', ...streamOptions(table, task) })) {
    addCells(sums, matrix.indices, matrix.values);
    if (matrix.label) labelSum = (labelSum ?? 0) + sumIgnoringNaN(matrix.label);
    rows += matrix.numRows;
    stored += matrix.values.length;
  }
  const label = labelSum === undefined ? [] : [[model.getLabelCol(), labelSum] as const];
  return {
    rows,
    skipped: table.numRows - rows,
    stored,
    seconds: (performance.now() - started) / 1000,
    sums: [...label, ...names.map((name, at) => [name, sums[at]] as const)],
  };
}

function addCells(sums: Float64Array, indices: Int32Array, values: Float64Array): void {
  for (let cell = 0; cell < values.length; cell++) if (indices[cell] < sums.length) sums[indices[cell]] += values[cell];
}

/** Sums the values that are not NaN. */
function sumIgnoringNaN(values: Float64Array): number {
  let sum = 0;
  for (let row = 0; row < values.length; row++) sum += values[row] || 0;
  return sum;
}

/** Encodes the table into a file in memory. Throws if the file would exceed MAX_FILE_BYTES. */
export async function matrixFile(model: RFormulaModel, table: Table, name: MatrixFormat, task: Task): Promise<Blob> {
  const format = FORMATS[name];
  const { encoder, output: transformer } = model;
  const options = { layout: format.layout ?? (transformer.isSparse({}) ? 'csr' : 'dense'), dtype: 'float64' } as const;
  const producer = featureProducer(model, options, encoder.binder().bind(toFrame(table)).label !== undefined);
  const shape: OutputShape = { kept: [], ...producer, offset: encoder.spec.offsets && offsetField() };
  const encodeBatch = format.batchEncoder(shape, webHost);
  const batchRows = defaultBatchRows(encoder.plan, options, format.batchBytes);
  async function* encodedBatches(): AsyncGenerator<EncodedBatch> {
    for await (const matrix of model.encodeBatches(table, { ...options, batchRows, ...streamOptions(table, task) })) {
      const columns = [producer.produce(matrix).result, matrix.offset && doublesToArrow(matrix.offset)];
      yield await encodeBatch({
        length: matrix.numRows,
        columns: columns.filter((data) => data !== undefined),
        matrix,
      });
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
