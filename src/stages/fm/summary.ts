// The weights of a factorization machine, as data and as a printed table.
import { shorten, textTable } from '../../columns/text-table.js';
import { formatCount, quote } from '../../errors.js';
import type { ClassValue } from '../../ml/output-columns.js';
import { MAX_SHOWN_FEATURES, MAX_SHOWN_NAME, MAX_SHOWN_WEIGHTS, weightText } from '../../ml/weights-text.js';

/** The course of training, as a factorization machine's `summary()` gives it. A model from Spark has no history. */
export interface TrainingSummary {
  /** The mean loss and the penalty before each step, and after the last unless training stopped at `tol`. */
  objectiveHistory: number[];
  /** The length of the history, less one. */
  totalIterations: number;
}

/** A trained regressor in full. `features`, `linear` and `factors` line up. Printing it gives a table. */
export interface FMRegressionSummary extends TrainingSummary {
  /** The name of each feature. */
  features: string[];
  /** The constant that is added to every score. It is 0 if none was fitted. */
  intercept: number;
  /** The linear weight of each feature. */
  linear: number[];
  /** For each feature, its `factorSize` factors. */
  factors: number[][];
  /** The length of a feature vector. */
  numFeatures: number;
  /** The count of factors for each feature. */
  factorSize: number;
}

/** A trained classifier in full. `features`, `linear` and `factors` line up. Printing it gives a table. */
export interface FMSummary extends FMRegressionSummary {
  /** The two classes, in the order of `probability`: the more frequent first. */
  labels: ClassValue[];
  /** The count of classes. */
  numClasses: number;
}

/** What `console.log` prints for an `FMRegressionSummary`. */
export function regressionSummaryText(summary: FMRegressionSummary): string {
  return `Factorization machine: the score is the prediction, and the objective its mean squared error.\n${coefficientsText(summary)}`;
}

/** What `console.log` prints for an `FMSummary`. */
export function summaryText(summary: FMSummary): string {
  const [first, second] = summary.labels.map(quote);
  return `Factorization machine: a positive score favours ${second} over ${first}.\n${coefficientsText(summary)}`;
}

interface NamedWeights extends TrainingSummary {
  readonly features: readonly string[];
  readonly intercept: number;
  readonly linear: readonly number[];
  readonly factors: readonly (readonly number[])[];
  readonly factorSize: number;
}

/** The objective, the intercept, and a table of the first features' weights. */
export function coefficientsText(weights: NamedWeights): string {
  const { features, intercept, linear, factors, factorSize, objectiveHistory, totalIterations } = weights;
  const shownFactors = Math.min(factorSize, MAX_SHOWN_WEIGHTS);
  const header = ['feature', 'linear', ...Array.from({ length: shownFactors }, (_, factor) => `factor ${factor + 1}`)];
  const rows = features
    .slice(0, MAX_SHOWN_FEATURES)
    .map((name, feature) => [
      shorten(name, MAX_SHOWN_NAME),
      ...[linear[feature], ...factors[feature].slice(0, shownFactors)].map(weightText),
    ]);
  const lines = [`Intercept: ${weightText(intercept)}`, textTable(header, rows)];
  if (objectiveHistory.length > 0) {
    const [first, last] = [objectiveHistory[0], objectiveHistory[objectiveHistory.length - 1]].map(weightText);
    lines.unshift(`Objective: ${first} at the start, ${last} at iteration ${formatCount(totalIterations)}.`);
  }
  if (rows.length < features.length || shownFactors < factorSize) {
    lines.push(
      `showing ${rows.length} of ${formatCount(features.length)} features, and ${shownFactors} of ${formatCount(factorSize)} factors`,
    );
  }
  return lines.join('\n');
}
