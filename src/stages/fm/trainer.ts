// Trains a factorization machine. The kernel computes gradients and steps, and this file decides what comes next.

import { optionName } from '../../advice.js';
import { formatCount, RFormulaError } from '../../errors.js';
import { type FileKernel, fullKernelModule } from '../../kernel/file-kernel.js';
import {
  FmKernel,
  type FmShape,
  type PassOptions,
  type PassTotals,
  parameterLayout,
  recordsLength,
  type SparseRows,
} from '../../kernel/fm-kernel.js';
import { borrowKernel, returnKernel } from '../../kernel/lease.js';
import { JavaRandom } from './java-random.js';
import type { TrainingParams } from './params.js';
import { featureSizes, scaleNotes } from './scale-note.js';

/** What training learned. */
export interface Trained extends FmShape {
  /** The parameter vector, as the kernel lays it out. */
  readonly parameters: Float64Array;
  readonly objectiveHistory: readonly number[];
  /** What training noticed. It is not saved. */
  readonly notes?: readonly string[];
}

/** All that training is told. */
export interface Training extends TrainingParams {
  /** True for the logistic loss of a classifier, and false for squared loss. */
  readonly logistic: boolean;
  readonly onIteration?: (iteration: number, loss: number) => void;
}

/** WASM memory ends at 4 GiB, and the window needs some of it. */
const MAX_BYTES = 2 ** 32 - 2 ** 26;
/** How many vectors of parameters each solver holds: the weights and their gradient, and for Adam two moments more. */
const VECTOR_COUNTS = { gd: 2, adamW: 4 };

/** Trains on these rows, on this thread. `nameOf` names a feature for a note. */
export function train(
  matrix: SparseRows,
  numFeatures: number,
  training: Training,
  nameOf: (feature: number) => string,
): Trained {
  const trainer = new Trainer(numFeatures, training);
  try {
    for (let pass = trainer.nextPass(); pass; pass = trainer.nextPass())
      trainer.learn(trainer.machine.pass([matrix], pass));
    return { ...trainer.result(), notes: scaleNotes(featureSizes([matrix], numFeatures), nameOf) };
  } finally {
    trainer.release();
  }
}

/**
 * Spark's gradient descent. The caller makes each pass over the rows, on one thread or on many, and leaves the sum
 * of their gradients in `machine.gradient`.
 */
export class Trainer {
  readonly shape: FmShape;
  readonly machine: FmKernel;
  private readonly kernel: FileKernel;
  /** Gives each iteration the number from which its sample of rows is drawn. */
  private readonly salts: JavaRandom;
  private readonly history: number[] = [];
  private weightSquares = 0;
  private iteration = 0;
  private steps = 0;
  private converged = false;

  constructor(
    numFeatures: number,
    private readonly training: Training,
  ) {
    this.shape = { numFeatures, factorSize: training.factorSize };
    const doubles = parameterLayout(this.shape).length * VECTOR_COUNTS[training.solver] + recordsLength(this.shape);
    if (doubles * Float64Array.BYTES_PER_ELEMENT > MAX_BYTES) {
      const message = `Training ${formatCount(numFeatures)} features with ${formatCount(training.factorSize)} factors each needs over 4 GiB for the weights. Lower ${optionName('factorSize')}, or use fewer features.`;
      throw new RFormulaError('LIMIT', message);
    }
    this.kernel = borrowKernel(fullKernelModule) as FileKernel;
    this.machine = new FmKernel(this.kernel, this.shape);
    this.salts = new JavaRandom(training.seed);
    this.startWeights();
  }

  /** The pass to make next. After the last step there is one more, for its loss alone. */
  nextPass(): PassOptions | undefined {
    const { maxIter, logistic, miniBatchFraction: fraction } = this.training;
    if (this.converged || this.iteration > maxIter) return undefined;
    this.iteration++;
    return { logistic, fraction, salt: this.salts.next(32), withGradient: this.iteration <= maxIter };
  }

  /** Takes the totals of a pass: records the objective, and updates the weights. */
  learn({ loss, rows }: PassTotals): void {
    // As in Spark, an iteration whose sample is empty leaves no trace.
    if (rows === 0) return;
    const { regParam, maxIter, onIteration } = this.training;
    const objective = loss / rows + (regParam / 2) * this.weightSquares;
    if (!Number.isFinite(objective)) throw this.diverged();
    this.history.push(objective);
    onIteration?.(this.history.length - 1, objective);
    if (this.iteration <= maxIter) this.step(rows);
  }

  result(): Trained {
    if (this.history.length === 0) {
      const message = `With a miniBatchFraction of ${this.training.miniBatchFraction}, no iteration sampled any row. Raise it.`;
      throw new RFormulaError('INVALID_PARAM', message);
    }
    return { ...this.shape, parameters: this.machine.weights.view.slice(), objectiveHistory: this.history };
  }

  release(): void {
    returnKernel(this.kernel);
  }

  /** Draws the starting factors in Spark's order, so that a seed gives the same model. The other weights start at 0. */
  private startWeights(): void {
    const { seed, initStd, factorSize } = this.training;
    const { stride, linear } = parameterLayout(this.shape);
    const random = new JavaRandom(seed);
    const weights = this.machine.weights.view.fill(0);
    let squares = 0;
    for (let first = 0; first < linear; first += stride) {
      for (let at = first; at < first + factorSize; at++) {
        weights[at] = random.nextGaussian() * initStd;
        squares += weights[at] * weights[at];
      }
    }
    this.weightSquares = squares;
  }

  private step(rows: number): void {
    const { solver, stepSize, regParam, tol, fitLinear, fitIntercept } = this.training;
    const { linear, intercept } = parameterLayout(this.shape);
    // A weight that starts at 0 and has no gradient stays there under both solvers.
    if (!fitLinear) this.machine.gradient.view.fill(0, linear, intercept);
    if (!fitIntercept) this.machine.gradient.view[intercept] = 0;
    this.steps++;
    const { weightSquares, stepSquares } =
      solver === 'gd'
        ? this.machine.descentStep(rows, stepSize / Math.sqrt(this.iteration), regParam)
        : this.machine.adamStep(rows, this.steps, stepSize, regParam);
    if (!Number.isFinite(weightSquares)) throw this.diverged();
    this.weightSquares = weightSquares;
    this.converged = this.steps > 1 && Math.sqrt(stepSquares) < tol * Math.max(Math.sqrt(weightSquares), 1);
  }

  private diverged(): RFormulaError {
    const message =
      `Training diverged in iteration ${this.iteration}: the loss or the weights overflowed.\n` +
      `Scale the numeric features to about the range from 0 to 1, or lower ${optionName('stepSize')} (it is ${this.training.stepSize}).`;
    return new RFormulaError('DIVERGED', message);
  }
}
