// From a classifier's raw scores to its probabilities and classes, by Spark's rules. Each array has `width` numbers for
// each row, one for each class.
import { RFormulaError } from '../errors.js';
import type { Thresholds } from './binary-scores.js';
import type { PredictorOutput, PredictorParams, Scores } from './predictor.js';

/** The params of a classifier that gives probabilities. */
export interface ClassifierParams extends PredictorParams {
  rawPredictionCol: string;
  probabilityCol: string;
  /** One for each class. The prediction is the class with the largest probability over its threshold. */
  thresholds: readonly number[] | undefined;
}

/** The three outputs of a classifier that gives probabilities. */
export function classifierOutputs(numClasses: number): PredictorOutput[] {
  return [
    { name: 'rawPrediction', width: numClasses },
    { name: 'probability', width: numClasses },
    { name: 'prediction', numClasses },
  ];
}

/** The two outputs of a classifier that gives no probabilities. */
export function rawClassifierOutputs(numClasses: number): PredictorOutput[] {
  return classifierOutputs(numClasses).filter(({ name }) => name !== 'probability');
}

export function checkThresholdCount(thresholds: Thresholds, numClasses: number): void {
  if (thresholds && thresholds.length !== numClasses)
    throw new RFormulaError('INVALID_PARAM', `thresholds needs a number for each of ${numClasses} classes.`);
}

/** Adds the classes: that of the largest raw score, or with thresholds that of the largest probability over its own. */
export function classScores(
  rawPrediction: Float64Array,
  probability: Float64Array,
  width: number,
  thresholds: Thresholds,
): Scores {
  const prediction = thresholds ? largestOfRows(probability, width, thresholds) : largestOfRows(rawPrediction, width);
  return { rawPrediction, probability, prediction };
}

/** The place of each row's largest value, after any division by `divisors`. The first of equals wins, and NaN never does. */
export function largestOfRows(values: Float64Array, width: number, divisors?: readonly number[]): Float64Array {
  const places = new Float64Array(values.length / width);
  for (let row = 0; row < places.length; row++) {
    let largest = Number.NEGATIVE_INFINITY;
    for (let at = 0; at < width; at++) {
      const value = divisors ? values[row * width + at] / divisors[at] : values[row * width + at];
      if (!(value > largest)) continue;
      largest = value;
      places[row] = at;
    }
  }
  return places;
}

/** The softmax of each row. Its largest score is subtracted first, so that `exp` cannot overflow. */
export function softmaxOfRows(raws: Float64Array, width: number): Float64Array {
  const probabilities = new Float64Array(raws.length);
  for (let start = 0; start < raws.length; start += width) {
    let top = start;
    for (let at = start + 1; at < start + width; at++) if (raws[at] > raws[top]) top = at;
    let sum = 0;
    for (let at = start; at < start + width; at++) {
      probabilities[at] = at === top ? 1 : Math.exp(raws[at] - raws[top]);
      sum += probabilities[at];
    }
    for (let at = start; at < start + width; at++) probabilities[at] /= sum;
  }
  return probabilities;
}

/** The raw scores of two classes, `[-margin, margin]`, for each row. */
export function opposedPairs(margins: Float64Array): Float64Array {
  const pairs = new Float64Array(2 * margins.length);
  for (let row = 0; row < margins.length; row++) {
    pairs[2 * row] = -margins[row];
    pairs[2 * row + 1] = margins[row];
  }
  return pairs;
}

/** The probabilities of two classes for each row, where the log-odds of class 1 are `scale` times the margin. */
export function logisticPairs(margins: Float64Array, scale: number): Float64Array {
  const pairs = new Float64Array(2 * margins.length);
  for (let row = 0; row < margins.length; row++) {
    pairs[2 * row] = 1 / (1 + Math.exp(scale * margins[row]));
    pairs[2 * row + 1] = 1 - pairs[2 * row];
  }
  return pairs;
}
