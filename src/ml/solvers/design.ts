// The features of a fit, packed in a kernel, and the products with them that the solvers need.
//
// The features are reordered, and a slot is a feature's place in the new order. The dense features come first, and are
// centred if there is an intercept. Solvers see only slots, and `weightsOf` turns a solution back into a model's
// coefficients.
import { optionName } from '../../advice.js';
import { quote, RFormulaError } from '../../errors.js';
import { borrowFileKernel, type FileKernel, returnFileKernel } from '../../kernel/file-kernel.js';
import { Block, roundUp } from '../../kernel/kernel.js';
import { packRows, rowBlock, type SlotLayout, sumCells, WINDOW_ROWS } from '../../kernel/packed-rows.js';
import type { Weights } from '../linear-weights.js';
import { type FeatureMoments, featureMoments } from './moments.js';
import type { TrainingRows } from './training-rows.js';

/** One linear function of the slots. */
export interface LinearFunction {
  readonly coefficients: Float64Array;
  readonly intercept: number;
}

/** What an estimator has learned, and what it noticed on the way. */
export interface LinearFit {
  readonly weights: Weights;
  readonly notes: readonly string[];
}

/** Calls `work` with the rows in a kernel, and frees that afterwards. */
export function withDesign<T>(rows: TrainingRows, fitIntercept: boolean, work: (design: Design) => T): T {
  const kernel = borrowFileKernel();
  try {
    return work(new Design(kernel, rows, fitIntercept));
  } finally {
    returnFileKernel(kernel);
  }
}

export class Design {
  /** The count of slots, which is even. One that no feature has is a constant 0. */
  readonly width: number;
  /** Each slot's mean, after any centring. */
  readonly means: Float64Array;
  /** Each slot's variance. As in Spark, a slot whose variance is 0 gets the coefficient 0. */
  readonly variances: Float64Array;
  /** What fitting has noticed so far. Solvers add to it. */
  readonly notes: string[] = [];
  private readonly layout: SlotLayout;
  private readonly perRow: Block<Float64Array>;
  private readonly perSlot: Block<Float64Array>;
  private products: Block<Float64Array> | undefined;

  constructor(
    readonly kernel: FileKernel,
    readonly rows: TrainingRows,
    readonly fitIntercept: boolean,
  ) {
    this.perRow = rowBlock(kernel, rows.weights);
    const moments = featureMoments(rows, sumCells(kernel, rows, this.perRow));
    this.layout = layoutOf(moments, rows.numRows, fitIntercept);
    const { slots, shifts } = this.layout;
    this.width = roundUp(rows.numCols + 1, 2);
    [this.means, this.variances] = [new Float64Array(this.width), new Float64Array(this.width)];
    for (const [feature, slot] of slots.entries()) {
      this.means[slot] = moments.means[feature] - (shifts[slot] ?? 0);
      this.variances[slot] = moments.variances[feature];
    }
    packRows(kernel, rows, this.layout);
    this.perSlot = new Block(kernel, Float64Array, this.width);
    const constant = fitIntercept
      ? -1
      : moments.means.findIndex((mean, at) => mean !== 0 && moments.variances[at] === 0);
    if (constant >= 0)
      this.notes.push(
        `The feature ${quote(rows.nameOf(constant))} is constant, so as in Spark its coefficient is 0. For an intercept, leave ${optionName('fitIntercept')} on.`,
      );
  }

  /** Calls `visit` with the first row and the count of rows of each window. */
  forEachWindow(visit: (first: number, count: number) => void): void {
    const { numRows } = this.rows;
    for (let first = 0; first < numRows; first += WINDOW_ROWS) visit(first, Math.min(WINDOW_ROWS, numRows - first));
  }

  /** The function's value for each row. It is a view of the kernel's memory, valid until the next call of any method. */
  margins({ coefficients, intercept }: LinearFunction): Float64Array {
    const { perRow, perSlot, rows } = this;
    perSlot.view.set(coefficients);
    this.kernel.exports.multiplyPackedRows(0, rows.numRows, perSlot.address, intercept, perRow.address);
    return perRow.view.subarray(0, rows.numRows);
  }

  /** The sum of the rows, each times its scale. */
  sumRows(scales: Float64Array): Float64Array {
    const { perRow, perSlot } = this;
    perRow.view.set(scales);
    perSlot.view.fill(0);
    this.kernel.exports.addPackedRows(0, scales.length, perRow.address, perSlot.address);
    return perSlot.view.slice();
  }

  /** The weighted cross products of the slots, in the lower triangle of a square. It is a view, as `margins` is. */
  crossProducts(weights: Float64Array): Float64Array {
    this.products ??= new Block(this.kernel, Float64Array, this.width ** 2);
    this.products.view.fill(0);
    this.perRow.view.set(weights);
    this.kernel.exports.addPackedProducts(weights.length, this.perRow.address, this.products.address, this.width);
    return this.products.view;
  }

  /** The functions in terms of the features as they were given. It throws unless every number is finite. */
  weightsOf(functions: readonly LinearFunction[]): Weights {
    const { slots, shifts } = this.layout;
    // Adding 0 turns -0 into 0, which is what JSON would save.
    const coefficients = functions.map((own) => Array.from(slots, (slot) => own.coefficients[slot] + 0));
    const intercepts = functions.map((own) =>
      shifts.reduce((intercept, shift, slot) => intercept - shift * own.coefficients[slot], own.intercept),
    );
    if (![intercepts, ...coefficients].every((numbers) => numbers.every(Number.isFinite))) throw overflowError();
    return { coefficients, intercepts };
  }
}

export function overflowError(): RFormulaError {
  return new RFormulaError('DIVERGED', 'The fit overflows. Scale the label, the weights and the numeric features.');
}

/** The note on a fit that has used all its iterations. */
export function notConvergedNote(maxIter: number): string {
  return `The fit had not converged when it reached ${optionName('maxIter')}, which is ${maxIter}. Raise that, or ${optionName('regParam')}.`;
}

/**
 * Gives each feature its slot. A feature is dense if more than half of the rows have it, unless it is always 1 there.
 * Of the sparse cells, `numUnits` counts those that are 1, and `numValued` the others.
 */
function layoutOf({ counts, numOnes, means }: FeatureMoments, numRows: number, isCentred: boolean): SlotLayout {
  const isDense = (feature: number): boolean => counts[feature] > numRows / 2 && numOnes[feature] < counts[feature];
  const denseWidth = roundUp(
    counts.reduce((count, _, feature) => count + Number(isDense(feature)), 0),
    2,
  );
  const [slots, shifts] = [new Int32Array(counts.length), new Float64Array(denseWidth)];
  let [nextDense, nextSparse, numUnits, numValued] = [0, denseWidth, 0, 0];
  for (let feature = 0; feature < slots.length; feature++) {
    if (isDense(feature)) {
      if (isCentred) shifts[nextDense] = means[feature];
      slots[feature] = nextDense++;
    } else {
      slots[feature] = nextSparse++;
      numUnits += numOnes[feature];
      numValued += counts[feature] - numOnes[feature];
    }
  }
  return { slots, denseWidth, shifts, numUnits, numValued };
}
