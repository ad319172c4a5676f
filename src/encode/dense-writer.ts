import { formatCount, LIMITS, RFormulaError } from '../errors.js';
import { OutputWindow, type Values } from '../kernel/output-window.js';
import { type Cells, eachSparseChunk, type Job, type Writer } from './writer.js';

const GIB = 2 ** 30;

export class DenseWriter implements Writer {
  private readonly values: Values;
  /** The kernel makes sparse rows for vectors and for very wide plans, and they are spread out here. */
  private readonly scatters: boolean;

  constructor(
    private readonly job: Job,
    private readonly order: 'row' | 'column',
  ) {
    const { plan, rows, dtype, buffers } = job;
    const cells = rows * plan.width;
    const bytes = cells * (dtype === 'float32' ? Float32Array : Float64Array).BYTES_PER_ELEMENT;
    if (bytes > LIMITS.denseBytes) {
      const message =
        `A dense result of ${formatCount(rows)} rows and ${formatCount(plan.width)} features would take ${(bytes / GIB).toFixed(1)} GiB; the limit is 4 GiB. ` +
        `Ask for sparse output (layout: 'csr'), or stream the rows with encodeBatches.`;
      throw new RFormulaError('LIMIT', message);
    }
    this.scatters = plan.cells.length > 0 || plan.width > OutputWindow.WIDEST_DENSE;
    const values = buffers.values(dtype, cells);
    this.values = this.scatters ? buffers.zeroed('values', values, cells) : values;
  }

  write(output: OutputWindow, rows: number, at: number): void {
    if (this.job.plan.width === 0) return;
    if (this.scatters) this.scatter(output, rows, at);
    else if (this.order === 'row') this.copyRows(output, rows, at);
    else this.copyColumns(output, rows, at);
  }

  finish(numRows: number): Cells {
    const { plan, rows } = this.job;
    if (this.order === 'column' && numRows < rows) {
      for (let column = 1; column < plan.width; column++) {
        this.values.copyWithin(column * numRows, column * rows, column * rows + numRows);
      }
    }
    return { layout: 'dense', order: this.order, values: this.values.subarray(0, numRows * plan.width) };
  }

  private copyRows(output: OutputWindow, rows: number, at: number): void {
    for (let first = 0; first < rows; ) {
      const chunk = output.denseRows(first, rows - first, this.job.dtype);
      this.values.set(chunk.values, (at + first) * this.job.plan.width);
      first += chunk.rows;
    }
  }

  private copyColumns(output: OutputWindow, rows: number, at: number): void {
    const { width } = this.job.plan;
    for (let first = 0; first < rows; ) {
      const chunk = output.denseColumns(first, rows - first, this.job.dtype);
      const columnRows = chunk.values.length / width;
      for (let column = 0, from = 0; column < width; column++, from += columnRows) {
        this.values.set(chunk.values.subarray(from, from + chunk.rows), column * this.job.rows + at + first);
      }
      first += chunk.rows;
    }
  }

  private scatter(output: OutputWindow, rows: number, at: number): void {
    const [rowStep, columnStep] = this.order === 'row' ? [this.job.plan.width, 1] : [1, this.job.rows];
    const out = this.values;
    eachSparseChunk(output, rows, this.job.dtype, ({ rows: chunkRows, rowEnds, indices, values }, first) => {
      for (let row = 0, cell = 0; row < chunkRows; row++) {
        const rowStart = (at + first + row) * rowStep;
        for (const end = rowEnds[row]; cell < end; cell++) out[rowStart + indices[cell] * columnStep] = values[cell];
      }
    });
  }
}
