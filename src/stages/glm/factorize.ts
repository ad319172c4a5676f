// Turns the sums of a pass into the factor L of triangle.ts, and decides which features are aliased.
//
// The problem: cross products are cheap, and keep sparse terms sparse, but they square the condition number. A Cholesky
// factor of them cannot tell a feature that others explain exactly from one that they explain to eight digits, and R
// can. A QR decomposition can too, but it costs the square of the width for every row. So:
//
//     1. Factor the cross products. If that leaves no doubt, which is usual, it is done.
//     2. If QR is cheap, use that from now on.
//     3. Otherwise test the doubt on the rows themselves, which takes a cheap pass. Use QR only if the test fails.
//
// A feature is aliased if the features before it explain it, to within a tolerance. It is in doubt if rounding errors
// are too large to tell. L is the lower triangle with L L' = X'WX, and its last row, the "effects", solves L e = X'Wz
// for the working response z.
import { RFormulaError } from '../../errors.js';
import { SOLVED_SIDES } from '../../kernel/regression-layout.js';
import { withTriangleSolver } from '../../kernel/triangle-solver.js';
import {
  blockOf,
  diagonalAt,
  dropFeature,
  rowOf,
  rowStart,
  solveLower,
  solveUpper,
} from '../../ml/solvers/triangle.js';
import { sumOfSquares } from '../../ml/solvers/vectors.js';
import type { Steps, Sums, SumsPass } from './passes.js';

/** Runs a pass over the rows of a surveyed design. */
export type RunSums = (pass: Omit<SumsPass, 'kind' | 'centres' | 'isBinary'>) => Steps<Sums>;

/** A share of a sum of cross products that may be nothing but rounding. */
const ROUNDING = 1e-10;
/** A feature of which this share is left unexplained is clear of any doubt. */
const CLEAR_SHARE = 1e-3;
/** Up to this condition number of the scaled cross products, standard errors keep about nine digits. */
const MAX_CONDITION = 1e6;
const CONDITION_STEPS = 3;
/** How far a factor may be off in its weakest direction. */
const MAX_FACTOR_ERROR = 1e-5;
/** Rows times the square of the width, for a QR decomposition of about a second. */
const CHEAP_QR = 2e9;
const ALIAS_TEST_PASSES = 3;

/** Numbers from 1 to 2 of both signs, which follow no pattern that data could share. They are the same in every run. */
const pseudoRandom = (index: number): number => {
  const sine = Math.sin(index * index + 1);
  return sine + Math.sign(sine);
};

/**
 * The length that the features before it leave of a feature, whose row of L is known up to the diagonal. It is 0 if the
 * square of that is below `limit`, or may be only rounding. In the second case, what is left is added to `doubt`.
 */
function diagonalOf(
  lower: Float64Array,
  feature: number,
  squares: Float64Array,
  limit: number,
  doubt: Float64Array,
): number {
  const row = rowOf(lower, feature);
  const left = squares[feature] - sumOfSquares(row);
  if (left > CLEAR_SHARE * squares[feature]) return left > limit ? Math.sqrt(left) : 0;
  const combination = solveUpper(lower, row.slice());
  const noise = ROUNDING * combination.reduce((sum, times, at) => sum + times * times * squares[at], squares[feature]);
  if (left > Math.max(noise, limit)) return Math.sqrt(left);
  if (left + noise > limit) {
    const scale = pseudoRandom(feature) / Math.sqrt(limit);
    doubt[feature] = scale;
    for (let at = 0; at < feature; at++) doubt[at] -= scale * combination[at];
  }
  return 0;
}

/** Factors the sums of one fit, iteration after iteration. */
export class Factorizer {
  /** What each pass must add up. */
  sums: 'products' | 'triangle' = 'products';
  /** A 1 for each feature that is aliased or left out. */
  readonly isAliased: Uint8Array;
  private readonly width: number;

  /**
   * @param tolerance A feature is aliased if what those before it leave of its length is less than this share.
   * @param usedWidth Leaves out all features from this one on.
   */
  constructor(
    private readonly run: RunSums,
    private readonly centres: Float64Array,
    private readonly tolerance: number,
    usedWidth: number,
  ) {
    this.width = centres.length;
    this.isAliased = new Uint8Array(this.width).fill(1, usedWidth);
  }

  /** Returns L. `sums` must be those of a pass at these coefficients, and are used up. */
  *factor({ cells, rows }: Sums, coefficients: Float64Array | undefined): Steps<Float64Array> {
    const lower = cells as Float64Array;
    if (!lower.every(Number.isFinite)) {
      const message =
        'The squares of the features or of the response overflow. Divide the largest columns by a constant.';
      throw new RFormulaError('DIVERGED', message);
    }
    if (this.sums === 'triangle') return this.dropAliased(lower);
    const squares = Float64Array.from(this.centres, (_, feature) => lower[diagonalAt(feature)]);
    const doubt = this.cholesky(lower, squares);
    const weakest = this.weakestDirection(lower, squares);
    const isWellConditioned = weakest.condition <= MAX_CONDITION;
    const isCheap = rows * (this.width + 1) ** 2 <= CHEAP_QR;
    const isSound =
      (isWellConditioned || (!isCheap && (yield* this.isAccurate(weakest.direction, coefficients)))) &&
      (!doubt || (!isCheap && (yield* this.isNearZero(doubt, lower, coefficients))));
    if (isSound) {
      for (let feature = 0; feature < this.width; feature++)
        this.isAliased[feature] = Number(lower[diagonalAt(feature)] === 0);
      return lower;
    }
    this.sums = 'triangle';
    return yield* this.factor(yield* this.run({ coefficients, sums: 'triangle' }), coefficients);
  }

  /**
   * The effects that are left at some coefficients, from a pass of its own. Where the features needed a QR decomposition,
   * that pass keeps twice the digits.
   * @param asked is what else the pass should give.
   */
  *effectsAt(
    lower: Float64Array,
    asked: Omit<Parameters<RunSums>[0], 'sums'>,
  ): Steps<{ effects: Float64Array; sums: Sums }> {
    const isPrecise = this.sums === 'triangle';
    const sums = yield* this.run({ ...asked, sums: isPrecise ? 'preciseGradient' : 'gradient' });
    const cells = sums.cells as Float64Array;
    const gradient = cells.slice(0, this.width).map((sum, at) => (isPrecise ? sum + cells[this.width + 1 + at] : sum));
    return { effects: solveLower(lower, gradient), sums };
  }

  /** The squared length below which a feature is aliased. As in R, it follows the length before centring. */
  private aliasLimit(feature: number, squares: number, sum: number, weightSum: number): number {
    const centre = this.centres[feature];
    return this.tolerance ** 2 * Math.max(squares + centre * (2 * sum + centre * weightSum), 0);
  }

  private dropAliased(lower: Float64Array): Float64Array {
    for (let feature = 0; feature < this.width; feature++) {
      const row = rowOf(lower, feature, feature + 1);
      const limit = this.aliasLimit(feature, sumOfSquares(row), row[0] * lower[0], lower[0] ** 2);
      if (row[feature] ** 2 <= limit) this.isAliased[feature] = 1;
      if (this.isAliased[feature]) dropFeature(lower, feature, this.width + 1);
    }
    return lower;
  }

  /**
   * Replaces cross products by their factor. It takes a feature to be aliased even where rounding leaves that in doubt.
   * It then returns a combination of the features that is shorter than 1 if all such doubts were settled rightly.
   */
  private cholesky(lower: Float64Array, squares: Float64Array): Float64Array | undefined {
    const { width } = this;
    const limits = squares.map((square, feature) =>
      this.aliasLimit(feature, square, lower[rowStart(feature)], squares[0]),
    );
    const doubt = new Float64Array(width);
    withTriangleSolver(width, (solver) => {
      for (let first = 0; first < width; first += SOLVED_SIDES) {
        const features = blockOf(first, width);
        solver.solve(
          features.map((feature) => rowOf(lower, feature)),
          0,
          first,
        );
        for (const feature of features) {
          solveLower(lower, rowOf(lower, feature), first);
          const isAliased = this.isAliased[feature] || squares[feature] <= limits[feature];
          lower[diagonalAt(feature)] = isAliased ? 0 : diagonalOf(lower, feature, squares, limits[feature], doubt);
          solver.lower.set(rowOf(lower, feature, feature + 1), rowStart(feature));
        }
      }
    });
    solveLower(lower, rowOf(lower, width));
    return doubt.some((times) => times !== 0) ? doubt : undefined;
  }

  /**
   * Estimates the condition number with the features scaled to length 1, by inverse iteration. `direction` combines the
   * features to a vector that is as short as it can be for their lengths. By the factor, its length is 1.
   */
  private weakestDirection(lower: Float64Array, squares: Float64Array): { condition: number; direction: Float64Array } {
    let direction: Float64Array = squares.map((square, feature) =>
      square > 0 ? pseudoRandom(feature) / Math.sqrt(square) : 0,
    );
    for (let step = 0; step < CONDITION_STEPS; step++) {
      const image = solveLower(
        lower,
        direction.map((value, feature) => value * squares[feature]),
      );
      const length = Math.sqrt(sumOfSquares(image)) || 1;
      direction = solveUpper(
        lower,
        image.map((value) => value / length),
      );
    }
    return {
      condition: direction.reduce((sum, value, feature) => sum + value * value * squares[feature], 0),
      direction,
    };
  }

  /** Whether the rows agree that the features times `direction` have a length of 1. */
  private *isAccurate(direction: Float64Array, coefficients: Float64Array | undefined): Steps<boolean> {
    const { cells } = yield* this.run({ coefficients, direction, sums: 'gradient' });
    return Math.abs((cells as Float64Array)[this.width] - 1) <= MAX_FACTOR_ERROR;
  }

  /** Whether the features times `direction` are shorter than 1, once the direction's own rounding errors are corrected. */
  private *isNearZero(
    direction: Float64Array,
    lower: Float64Array,
    coefficients: Float64Array | undefined,
  ): Steps<boolean> {
    for (let pass = 0; pass < ALIAS_TEST_PASSES; pass++) {
      const cells = (yield* this.run({ coefficients, direction, sums: 'gradient' })).cells as Float64Array;
      if (cells[this.width] < 1) return true;
      const correction = solveUpper(lower, solveLower(lower, cells.slice(0, this.width)));
      for (let feature = 0; feature < this.width; feature++) direction[feature] -= correction[feature];
    }
    return false;
  }
}
