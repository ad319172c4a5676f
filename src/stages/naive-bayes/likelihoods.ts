// The raw scores of each type of naive Bayes: for each row and class, the log of the prior times the likelihood.

import { quote, RFormulaError } from '../../errors.js';
import type { FeatureRows } from '../../ml/feature-rows.js';
import { sumOf } from '../../ml/solvers/vectors.js';

export const MODEL_TYPES = ['multinomial', 'complement', 'bernoulli', 'gaussian'] as const;

/** What a naive Bayes model takes its features to be: counts (the first two), 0 or 1, or normal numbers. */
export type NaiveBayesType = (typeof MODEL_TYPES)[number];

type ByClass = readonly (readonly number[])[];

/** What the model has learned, under Spark's names. With no smoothing, a log can be infinite. */
export interface NaiveBayesWeights {
  readonly modelType: NaiveBayesType;
  /** The log of each class's prior. */
  readonly pi: readonly number[];
  /** For each class and feature: the log of a probability, or a mean if the model is Gaussian. */
  readonly theta: ByClass;
  /** For each class and feature, the variance. It is empty unless the model is Gaussian. */
  readonly sigma: ByClass;
}

/** Gives the raw scores, row after row. `column` is where the rows came from, for an error. */
export type RawScorer = (rows: FeatureRows, column: string) => Float64Array;

export function rawScorerOf({ modelType, pi, theta, sigma }: NaiveBayesWeights): RawScorer {
  if (modelType === 'gaussian') return gaussianScorer(pi, theta, sigma);
  if (modelType === 'bernoulli') {
    // A row of zeros has the log of 1 - p for every feature, and each 1 trades that for the log of p.
    const absent = theta.map((logs) => logs.map((log) => Math.log1p(-Math.exp(log))));
    const weights = theta.map((logs, own) => logs.map((log, feature) => log - absent[own][feature]));
    const bases = pi.map((prior, own) => prior + sumOf(absent[own]));
    return (rows, column) => linearScores(checkValues(rows, column, modelType), weights, bases);
  }
  if (modelType === 'multinomial')
    return (rows, column) => linearScores(checkValues(rows, column, modelType), theta, pi);
  const zeros = pi.map(() => 0);
  return (rows, column) => logShares(linearScores(checkValues(rows, column, modelType), theta, zeros), pi.length);
}

/** Returns the rows, or throws on a value that this type of model does not take, as Spark does. */
function checkValues(rows: FeatureRows, column: string, modelType: NaiveBayesType): FeatureRows {
  const { values, indices, indptr, rowIndex } = rows;
  const isFlags = modelType === 'bernoulli';
  const cell = values.findIndex((value) => (isFlags ? value !== 0 && value !== 1 : value < 0));
  if (cell < 0) return rows;
  const row = rowIndex[indptr.findLastIndex((start) => start <= cell)];
  const message = `Row ${row}: cell ${indices[cell]} of ${quote(column)} is ${values[cell]}, but ${modelType} naive Bayes takes only ${isFlags ? '0 and 1' : 'numbers from 0 up'}.`;
  throw new RFormulaError('MISSING_VALUE', message, { column, row });
}

function linearScores(
  { numRows, indptr, indices, values }: FeatureRows,
  weights: ByClass,
  bases: readonly number[],
): Float64Array {
  const scores = new Float64Array(numRows * bases.length);
  for (let row = 0, at = 0; row < numRows; row++) {
    for (let own = 0; own < bases.length; own++) {
      const logs = weights[own];
      let sum = 0;
      // A stored 0 must count as one that is left out, even beside an infinite log.
      for (let cell = indptr[row]; cell < indptr[row + 1]; cell++)
        if (values[cell] !== 0) sum += values[cell] * logs[indices[cell]];
      scores[at++] = sum + bases[own];
    }
  }
  return scores;
}

/** Shifts each row in place, so that its exponentials add up to 1. */
function logShares(scores: Float64Array, width: number): Float64Array {
  for (let start = 0; start < scores.length; start += width) {
    let [largest, sum] = [Number.NEGATIVE_INFINITY, 0];
    for (let at = start; at < start + width; at++) largest = Math.max(largest, scores[at]);
    for (let at = start; at < start + width; at++) sum += Math.exp(scores[at] - largest);
    const shift = Math.log(sum) + largest;
    for (let at = start; at < start + width; at++) scores[at] -= shift;
  }
  return scores;
}

/** It visits every feature, even of a sparse row. Correcting the score of a row of zeros would lose digits. */
function gaussianScorer(pi: readonly number[], means: ByClass, variances: ByClass): RawScorer {
  const logVariances = variances.map((own) => sumOf(own.map(Math.log)));
  const dense = new Float64Array(means[0].length);
  return ({ numRows, indptr, indices, values }) => {
    const scores = new Float64Array(numRows * pi.length);
    for (let row = 0, at = 0; row < numRows; row++) {
      dense.fill(0);
      for (let cell = indptr[row]; cell < indptr[row + 1]; cell++) dense[indices[cell]] = values[cell];
      for (let own = 0; own < pi.length; own++) {
        const mean = means[own];
        const variance = variances[own];
        let sum = 0;
        for (let feature = 0; feature < dense.length; feature++) {
          const distance = dense[feature] - mean[feature];
          sum += (distance * distance) / variance[feature];
        }
        scores[at++] = pi[own] - (sum + logVariances[own]) / 2;
      }
    }
    return scores;
  };
}
