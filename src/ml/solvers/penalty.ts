// Spark's elastic net penalty, as a strength for each coefficient on its own scale.
import { optionName } from '../../advice.js';
import { quote, RFormulaError } from '../../errors.js';
import { overflowError } from './design.js';
import { momentsOf } from './moments.js';

/** The penalty is the sum of `l1[i] * |b[i]| + l2[i] / 2 * b[i]^2`. It is added to the weighted mean of the loss. */
export interface Penalty {
  readonly l1: Float64Array;
  readonly l2: Float64Array;
}

/** Chooses the penalty from the features' variances. */
export type PenaltyRule = (variances: Float64Array) => Penalty;

export interface ElasticNet {
  readonly regParam: number;
  readonly elasticNetParam: number;
  /** Whether the penalty is on the coefficients that the features would have if their variance were 1. */
  readonly standardization: boolean;
}

/**
 * @param varianceScale multiplies each variance, where Spark takes that of a sample.
 * @param labelDeviation divides the L2 part. That follows from Spark's scaling of a regression's label.
 */
export function elasticNet(params: ElasticNet, varianceScale: number, labelDeviation: number): PenaltyRule {
  const { regParam, elasticNetParam, standardization } = params;
  return (variances) => {
    const squares = variances.map((variance) => (standardization ? variance * varianceScale : 1));
    return {
      l1: squares.map((square) => regParam * elasticNetParam * Math.sqrt(square)),
      l2: squares.map((square) => (regParam * (1 - elasticNetParam) * square) / labelDeviation),
    };
  };
}

/**
 * The standard deviation by which Spark scales a regression's label. A constant label has none, so Spark refuses a
 * penalty, unless the intercept alone can fit it. Any scale will then do.
 */
export function labelDeviation(
  labels: Float64Array,
  weights: Float64Array,
  varianceScale: number,
  { regParam, fitIntercept, labelCol }: { regParam: number; fitIntercept: boolean; labelCol: string },
): number {
  const { mean, variance } = momentsOf(labels, weights);
  if (!Number.isFinite(variance)) throw overflowError();
  if (variance > 0) return Math.sqrt(variance * varianceScale);
  if (fitIntercept || mean === 0 || regParam === 0) return Math.abs(mean) || 1;
  const message = `Column ${quote(labelCol)} is constant, and the penalty is relative to its spread. Fit an intercept, or set ${optionName('regParam')} to 0.`;
  throw new RFormulaError('INVALID_LABEL', message, { column: labelCol });
}
