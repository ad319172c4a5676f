// Fits linear functions to any convex loss, with one pass over the rows for each step of ml/solvers/minimize.ts. Time and memory
// follow the stored cells, so it takes any count of features.
//
// The search does not see the coefficients themselves. Each is scaled so that the curvature along it is about 1, and
// the intercept is that of centred features. That makes it converge in few steps whatever the units of the data.
import { Block } from '../../kernel/kernel.js';
import { WINDOW_ROWS } from '../../kernel/packed-rows.js';
import { type Design, type LinearFunction, notConvergedNote, overflowError } from '../../ml/solvers/design.js';
import { minimize, type StoppingRule } from '../../ml/solvers/minimize.js';
import type { Penalty } from '../../ml/solvers/penalty.js';

/**
 * A loss of one or more margins for each row. A margin is the value of one linear function: intercept + coefficients ·
 * row.
 */
export interface Loss {
  /** The best intercept for each margin, while all the coefficients are 0. */
  readonly intercepts: readonly number[];
  /** The typical second derivative of a row's loss. */
  readonly curvature: number;
  /**
   * Returns the loss of a window's rows, each times its share of the total weight, and replaces each margin by the slope
   * of that. `margins` has `WINDOW_ROWS` places for each function.
   */
  slopes(margins: Block<Float64Array>, first: number, count: number): number;
}

/** Returns a function for each of the loss's margins. It adds a note to the design if it does not converge. */
export function fitByGradient(design: Design, loss: Loss, penalty: Penalty, stopping: StoppingRule): LinearFunction[] {
  const problem = new ScaledProblem(design, loss, penalty);
  const { point, converged } = minimize(problem.objective, problem.start(), problem.penalties(), stopping);
  if (!converged) design.notes.push(notConvergedNote(stopping.maxIter));
  return loss.intercepts.map((_, which) => {
    const coefficients = new Float64Array(design.width);
    return { coefficients, intercept: problem.unscale(point, which, coefficients) };
  });
}

/**
 * The problem in the units of the search. A point has, for each function in turn, a number for each slot (a feature, in
 * the design's order) and then one for the intercept. `which` is the index of a function.
 */
class ScaledProblem {
  private readonly stride: number;
  /** What turns each number of a function into its coefficient. It is 0 for one that must stay 0. */
  private readonly scales: Float64Array;
  private readonly centres: Float64Array;
  private readonly coefficients: Block<Float64Array>[];
  private readonly sums: Block<Float64Array>[];
  private readonly margins: Block<Float64Array>;

  constructor(
    private readonly design: Design,
    private readonly loss: Loss,
    private readonly penalty: Penalty,
  ) {
    const { width, variances, fitIntercept, kernel } = design;
    this.stride = width + 1;
    this.scales = new Float64Array(this.stride);
    for (let slot = 0; slot < width; slot++)
      if (variances[slot] > 0) this.scales[slot] = 1 / Math.sqrt(loss.curvature * variances[slot] + penalty.l2[slot]);
    this.scales[width] = fitIntercept ? 1 / Math.sqrt(loss.curvature) : 0;
    this.centres = fitIntercept ? design.means : new Float64Array(width);
    this.coefficients = loss.intercepts.map(() => new Block(kernel, Float64Array, width));
    this.sums = loss.intercepts.map(() => new Block(kernel, Float64Array, width));
    this.margins = new Block(kernel, Float64Array, loss.intercepts.length * WINDOW_ROWS);
    this.margins.view.fill(0);
  }

  start(): Float64Array {
    const { stride, scales, loss, design } = this;
    const point = new Float64Array(loss.intercepts.length * stride);
    if (design.fitIntercept)
      for (const [which, intercept] of loss.intercepts.entries())
        point[which * stride + design.width] = intercept / scales[design.width];
    return point;
  }

  penalties(): Float64Array {
    const { stride, scales, penalty } = this;
    const all = new Float64Array(this.loss.intercepts.length * stride);
    return all.map((_, at) => (penalty.l1[at % stride] ?? 0) * scales[at % stride]);
  }

  /** Writes one function's coefficients, and returns its intercept. */
  unscale(point: Float64Array, which: number, coefficients: Float64Array): number {
    const { scales, centres } = this;
    const [start, width] = [which * this.stride, coefficients.length];
    let intercept = point[start + width] * scales[width];
    for (let slot = 0; slot < width; slot++) {
      coefficients[slot] = point[start + slot] * scales[slot];
      intercept -= coefficients[slot] * centres[slot];
    }
    return intercept;
  }

  readonly objective = (point: Float64Array, gradient: Float64Array): number => {
    const { design, loss, coefficients, sums, margins } = this;
    const { multiplyPackedRows, addPackedRows } = design.kernel.exports;
    const intercepts = coefficients.map((block, which) => this.unscale(point, which, block.view));
    const totals = new Float64Array(intercepts.length);
    for (const block of sums) block.view.fill(0);
    let value = 0;
    design.forEachWindow((first, count) => {
      for (let which = 0; which < totals.length; which++) {
        const out = margins.addressOf(which * WINDOW_ROWS);
        multiplyPackedRows(first, count, coefficients[which].address, intercepts[which], out);
      }
      value += loss.slopes(margins, first, count);
      for (let which = 0; which < totals.length; which++)
        totals[which] += addPackedRows(first, count, margins.addressOf(which * WINDOW_ROWS), sums[which].address);
    });
    for (const [which, total] of totals.entries()) value += this.finishGradient(which, total, gradient);
    if (Number.isNaN(value)) throw overflowError();
    return value;
  };

  /** Scales one function's sums into its part of the gradient, with the L2 penalty's share. Returns that penalty. */
  private finishGradient(which: number, total: number, gradient: Float64Array): number {
    const { scales, centres } = this;
    const { l2 } = this.penalty;
    const [coefficients, sums, start] = [this.coefficients[which].view, this.sums[which].view, which * this.stride];
    let value = 0;
    for (let slot = 0; slot < sums.length; slot++) {
      const ridgeSlope = l2[slot] * coefficients[slot];
      gradient[start + slot] = (sums[slot] - centres[slot] * total + ridgeSlope) * scales[slot];
      value += (ridgeSlope * coefficients[slot]) / 2;
    }
    gradient[start + sums.length] = total * scales[sums.length];
    return value;
  }
}
