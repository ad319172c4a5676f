// Measures of how well a model's predictions match the labels.
import { classOf, type Thresholds } from './binary-scores.js';

/** How well a classifier does on some rows, as `evaluate` returns it. */
export interface ClassifierMetrics {
  /** The mean negative log-likelihood. Lower is better. */
  logLoss: number;
  /** The share of rows predicted right, with the model's thresholds. */
  accuracy: number;
  /** The area under the ROC curve. It is exact, with ties counted as half, and NaN where the rows have only one class. */
  areaUnderROC: number;
}

/** How well a regression does on some rows, as `evaluate` returns it. */
export interface RegressionMetrics {
  /** The root mean squared error, in the units of the label. */
  rmse: number;
}

/** The metrics of a classifier of two classes, from each row's raw score and its label, 0 or 1. */
export function classifierMetrics(raws: Float64Array, labels: Float64Array, thresholds: Thresholds): ClassifierMetrics {
  let [loss, right] = [0, 0];
  for (let row = 0; row < raws.length; row++) {
    const oddsAgainst = labels[row] === 1 ? -raws[row] : raws[row];
    // This is log(1 + exp(oddsAgainst)), in a form that cannot overflow.
    loss += Math.max(oddsAgainst, 0) + Math.log1p(Math.exp(-Math.abs(oddsAgainst)));
    if (classOf(raws[row], thresholds) === labels[row]) right++;
  }
  return { logLoss: loss / raws.length, accuracy: right / raws.length, areaUnderROC: areaUnderROC(raws, labels) };
}

export function regressionMetrics(predictions: Float64Array, labels: Float64Array): RegressionMetrics {
  const squares = predictions.reduce((sum, prediction, row) => sum + (prediction - labels[row]) ** 2, 0);
  return { rmse: Math.sqrt(squares / predictions.length) };
}

/** The share of pairs, of a row of class 1 and one of class 0, that the scores put in the right order. */
function areaUnderROC(raws: Float64Array, labels: Float64Array): number {
  const [negatives, positives] = [0, 1].map((label) => raws.filter((_, row) => labels[row] === label).sort());
  let [below, notAbove, pairs] = [0, 0, 0];
  for (const score of positives) {
    while (below < negatives.length && negatives[below] < score) below++;
    while (notAbove < negatives.length && negatives[notAbove] <= score) notAbove++;
    pairs += (below + notAbove) / 2;
  }
  return pairs / (negatives.length * positives.length);
}
