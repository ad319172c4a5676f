// Runs a factorization machine (FM) in a kernel: scoring, gradients and solver steps. assembly/fm-rows.ts has the
// formula.
import type { FileKernel } from './file-kernel.js';
import { Block, roundUp } from './kernel.js';
import {
  RECORD_DOUBLES,
  RECORD_FACTORS,
  TOTAL_DOUBLES,
  TOTAL_LOSS,
  TOTAL_ROWS,
  TOTAL_SLOPE,
  TOTAL_STEP_SQUARES,
  TOTAL_WEIGHT_SQUARES,
} from './layout.js';
import { type CsrRows, SPARSE_WINDOW_ROWS, SparseWindow } from './sparse-window.js';

/** The size of a factorization machine. */
export interface FmShape {
  readonly numFeatures: number;
  /** The number of factors for each feature. */
  readonly factorSize: number;
}

/**
 * Returns the layout of a parameter vector, which src/kernel/layout.ts draws, in doubles: the `stride` from one
 * feature's factors to the next, where the `linear` weights and the `intercept` are, and the padded `length`.
 */
export function parameterLayout({ numFeatures, factorSize }: FmShape): {
  stride: number;
  linear: number;
  intercept: number;
  length: number;
} {
  const stride = roundUp(factorSize, 2);
  const linear = numFeatures * stride;
  return { stride, linear, intercept: linear + numFeatures, length: roundUp(linear + numFeatures + 1, 2) };
}

/** Returns how many doubles the kernel's working copy of the parameters takes. */
export function recordsLength({ numFeatures, factorSize }: FmShape): number {
  return numFeatures * Math.ceil(factorSize / RECORD_FACTORS) * RECORD_DOUBLES;
}

/** Rows in CSR form. The kernel checks no bounds, so every index must be below `numFeatures`, as the encoder's are. */
export interface SparseRows extends CsrRows {
  /** Each row's position in the input, which decides whether a pass samples it. */
  readonly rowIndex: Uint32Array;
  readonly label?: Float64Array;
}

/** The settings of one pass over the rows. */
export interface PassOptions {
  /** Whether the loss is logistic. Otherwise it is the squared error. */
  readonly logistic: boolean;
  /** The share of the rows to sample. */
  readonly fraction: number;
  /** The seed that picks the sample. */
  readonly salt: number;
  /** Whether to compute the gradient as well as the loss. */
  readonly withGradient: boolean;
}

/** The total loss of the rows that a pass sampled, and their count. */
export interface PassTotals {
  readonly loss: number;
  readonly rows: number;
}

/** The squared lengths of the weights after a solver step, and of the step itself, for the convergence test. */
export interface StepTotals {
  readonly weightSquares: number;
  readonly stepSquares: number;
}

/** A factorization machine in a kernel. Its parameters stay there, while rows are copied in a window at a time. */
export class FmKernel {
  /** The parameter vector. After changing it, call `useWeights` before scoring. */
  readonly weights: Block<Float64Array>;
  private gradientBlock: Block<Float64Array> | undefined;
  private moments: Block<Float64Array> | undefined;
  /** The working copy of the parameters, with one record for each feature. */
  private readonly records: Block<Float64Array>;
  private readonly sums: Block<Float64Array>;
  private readonly totals: Block<Float64Array>;
  private readonly window: SparseWindow;
  private readonly ids: Block<Uint32Array>;
  /** A label for each row on the way in, or a score on the way out. */
  private readonly perRow: Block<Float64Array>;

  constructor(
    private readonly kernel: FileKernel,
    private readonly shape: FmShape,
  ) {
    this.weights = new Block(kernel, Float64Array, parameterLayout(shape).length);
    this.records = new Block(kernel, Float64Array, recordsLength(shape));
    this.sums = new Block(kernel, Float64Array, roundUp(shape.factorSize, RECORD_FACTORS));
    this.totals = new Block(kernel, Float64Array, TOTAL_DOUBLES);
    this.window = new SparseWindow(kernel);
    this.ids = new Block(kernel, Uint32Array, SPARSE_WINDOW_ROWS);
    this.perRow = new Block(kernel, Float64Array, SPARSE_WINDOW_ROWS);
  }

  /** Copies the current weights to the records that scoring reads. */
  useWeights(): void {
    const { weights, shape, records } = this;
    this.kernel.exports.packRecords(weights.address, shape.numFeatures, parameterLayout(shape).stride, records.address);
  }

  /** After a pass, the sum of its rows' gradients. */
  get gradient(): Block<Float64Array> {
    this.gradientBlock ??= new Block(this.kernel, Float64Array, this.weights.length);
    return this.gradientBlock;
  }

  /** Writes each row's raw score to `out`, from `at` on. */
  score(matrix: SparseRows, out: Float64Array, at: number): void {
    this.forEachWindow(matrix, (first, rows) => {
      this.kernel.exports.scoreRows(rows, this.perRow.address);
      out.set(this.perRow.view.subarray(0, rows), at + first);
    });
  }

  /** Sums the loss of the sampled rows under the current weights, and sets `gradient` if asked to. */
  pass(matrices: readonly SparseRows[], { logistic, fraction, salt, withGradient }: PassOptions): PassTotals {
    const { perRow, ids, totals } = this;
    this.useWeights();
    totals.view.fill(0);
    for (const matrix of matrices) {
      this.forEachWindow(matrix, (first, rows) => {
        perRow.view.set((matrix.label as Float64Array).subarray(first, first + rows));
        ids.view.set(matrix.rowIndex.subarray(first, first + rows));
        this.kernel.exports.accumulateRows(
          rows,
          perRow.address,
          ids.address,
          logistic,
          fraction,
          salt,
          withGradient,
          totals.address,
        );
      });
    }
    if (withGradient) {
      const { intercept } = parameterLayout(this.shape);
      this.kernel.exports.unpackGradient(this.gradient.address);
      this.gradient.view.fill(0, intercept)[intercept] = totals.view[TOTAL_SLOPE];
    }
    return { loss: totals.view[TOTAL_LOSS], rows: totals.view[TOTAL_ROWS] };
  }

  /** Updates the weights by one step of gradient descent. `rows` is how many rows `gradient` sums over. */
  descentStep(rows: number, rate: number, regParam: number): StepTotals {
    const { weights, gradient, totals } = this;
    this.kernel.exports.descentStep(
      weights.address,
      gradient.address,
      weights.length,
      rows,
      rate,
      regParam,
      totals.address,
    );
    return this.stepTotals();
  }

  /** Updates the weights by one step of AdamW. `step` counts from 1, and step 1 resets the moments. */
  adamStep(rows: number, step: number, stepSize: number, regParam: number): StepTotals {
    const { weights, gradient, totals } = this;
    this.moments ??= new Block(this.kernel, Float64Array, 2 * weights.length);
    if (step === 1) this.moments.view.fill(0);
    this.kernel.exports.adamStep(
      weights.address,
      gradient.address,
      this.moments.address,
      weights.length,
      rows,
      step,
      stepSize,
      regParam,
      totals.address,
    );
    return this.stepTotals();
  }

  private stepTotals(): StepTotals {
    return { weightSquares: this.totals.view[TOTAL_WEIGHT_SQUARES], stepSquares: this.totals.view[TOTAL_STEP_SQUARES] };
  }

  /** Copies the rows into the kernel a window at a time, and calls `visit` for each window. */
  private forEachWindow(matrix: SparseRows, visit: (first: number, rows: number) => void): void {
    const { starts, indices, values } = this.window;
    this.window.forEach(matrix, (first, rows) => {
      this.kernel.exports.useRows(starts.address, indices.address, values.address, this.sums.address);
      visit(first, rows);
    });
  }
}
