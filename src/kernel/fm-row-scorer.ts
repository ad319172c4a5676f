import type { FileKernel } from './file-kernel.js';
import { Block, roundUp } from './kernel.js';
import { RECORD_FACTORS } from './layout.js';

/**
 * Scores one row at a time with the weights of the `FmKernel` that is in the same kernel. It skips the cost of setting
 * up a window of rows.
 */
export class RowScorer {
  private readonly starts: Block<Int32Array>;
  private readonly indices: Block<Int32Array>;
  private readonly values: Block<Float64Array>;
  private readonly sums: Block<Float64Array>;
  private readonly raw: Block<Float64Array>;

  constructor(
    private readonly kernel: FileKernel,
    factorSize: number,
  ) {
    this.starts = new Block(kernel, Int32Array, 2);
    this.indices = new Block(kernel, Int32Array, 0);
    this.values = new Block(kernel, Float64Array, 0);
    this.sums = new Block(kernel, Float64Array, roundUp(factorSize, RECORD_FACTORS));
    this.raw = new Block(kernel, Float64Array, 1);
    this.starts.view[0] = 0;
  }

  /**
   * Returns the raw score of a row with `count` cells. Its indices must be below `numFeatures`, as the encoder's are.
   */
  score(rowIndices: Int32Array, rowValues: Float64Array, count: number): number {
    const { starts, indices, values, sums, raw } = this;
    indices.reserve(count);
    values.reserve(count);
    starts.view[1] = count;
    const indicesView = indices.view;
    const valuesView = values.view;
    for (let cell = 0; cell < count; cell++) {
      indicesView[cell] = rowIndices[cell];
      valuesView[cell] = rowValues[cell];
    }
    this.kernel.exports.useRows(starts.address, indices.address, values.address, sums.address);
    this.kernel.exports.scoreRows(1, raw.address);
    return raw.view[0];
  }
}
