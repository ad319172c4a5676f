import { formatCount, quote } from '../../errors.js';
import { shorten, textTable } from '../../columns/text-table.js';
import type { TrainingSummary } from './models.js';
import type { Coefficients } from './scorer.js';

/** A trained classifier in full. `features`, `linear` and `factors` line up. Printing it gives a table. */
export interface FMSummary extends Coefficients, TrainingSummary {
  features: string[];
  /** In the order of `probability`: the more frequent class first. */
  labels: (string | number | boolean)[];
  numClasses: number;
  numFeatures: number;
  factorSize: number;
}

const MOST_FEATURES = 40;
const MOST_FACTORS = 8;
const LONGEST_NAME = 32;
const DECIMALS = 4;

/** The methods are not enumerable, so the summary still compares and serializes as plain data. */
export function printsAsTable(summary: FMSummary): FMSummary {
  const method = { value: () => summaryText(summary) };
  return Object.defineProperties(summary, { toString: method, [Symbol.for('nodejs.util.inspect.custom')]: method });
}

function summaryText(summary: FMSummary): string {
  const [first, second] = summary.labels.map(quote);
  return `Factorization machine: a positive score favours ${second} over ${first}.\n${coefficientsText(summary)}`;
}

interface Weights extends TrainingSummary {
  readonly features: readonly string[];
  readonly intercept: number;
  readonly linear: readonly number[];
  readonly factors: readonly (readonly number[])[];
  readonly factorSize: number;
}

export function coefficientsText(weights: Weights): string {
  const { features, intercept, linear, factors, factorSize, objectiveHistory, totalIterations } = weights;
  const shownFactors = Math.min(factorSize, MOST_FACTORS);
  const header = ['feature', 'linear', ...Array.from({ length: shownFactors }, (_, factor) => `factor ${factor + 1}`)];
  const rows = features
    .slice(0, MOST_FEATURES)
    .map((name, feature) => [
      shorten(name, LONGEST_NAME),
      ...[linear[feature], ...factors[feature].slice(0, shownFactors)].map(numberText),
    ]);
  const cut = rows.length < features.length || shownFactors < factorSize;
  const [first, last] = [objectiveHistory[0], objectiveHistory.at(-1)];
  return [
    ...(last === undefined
      ? []
      : [
          `Objective: ${numberText(first)} at the start, ${numberText(last)} at iteration ${formatCount(totalIterations)}.`,
        ]),
    `Intercept: ${numberText(intercept)}`,
    textTable(header, rows),
    ...(cut
      ? [
          `showing ${rows.length} of ${formatCount(features.length)} features, and ${shownFactors} of ${formatCount(factorSize)} factors`,
        ]
      : []),
  ].join('\n');
}

/** The same table for a linear model, with a column for each of its classes. */
export function linearText(
  features: readonly string[],
  coefficients: readonly (readonly number[])[],
  intercepts: readonly number[],
): string {
  const shown = coefficients.slice(0, MOST_FACTORS);
  const header = ['feature', ...shown.map((_, at) => (coefficients.length > 1 ? `class ${at}` : 'coefficient'))];
  const rows = features
    .slice(0, MOST_FEATURES)
    .map((name, feature) => [shorten(name, LONGEST_NAME), ...shown.map((own) => numberText(own[feature]))]);
  const table = textTable(header, [['(Intercept)', ...intercepts.slice(0, MOST_FACTORS).map(numberText)], ...rows]);
  const isCut = rows.length < features.length || shown.length < coefficients.length;
  return isCut ? `${table}\nshowing a part; --json lists all` : table;
}

function numberText(value: number): string {
  const size = Math.abs(value);
  return size !== 0 && (size < 10 ** -DECIMALS || size >= 10 ** DECIMALS)
    ? value.toExponential(2)
    : value.toFixed(DECIMALS);
}
