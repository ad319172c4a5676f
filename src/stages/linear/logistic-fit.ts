// Fits Spark's `LogisticRegression`. A binomial model has one linear function, the log-odds of class 1. A multinomial
// one has a function for each class, whose softmax gives the probabilities.

import { Block } from '../../kernel/kernel.js';
import { rowBlock, WINDOW_ROWS } from '../../kernel/packed-rows.js';
import type { Weights } from '../../ml/linear-weights.js';
import { type Design, type LinearFit, type LinearFunction, withDesign } from '../../ml/solvers/design.js';
import { sampleCorrection } from '../../ml/solvers/moments.js';
import { elasticNet } from '../../ml/solvers/penalty.js';
import { separationNote } from '../../ml/solvers/separation.js';
import type { TrainingRows } from '../../ml/solvers/training-rows.js';
import { sumOf } from '../../ml/solvers/vectors.js';
import type { ElasticNetParams } from './elastic-net-estimator.js';
import { fitByGradient, type Loss } from './gradient-fit.js';

/** The share that a class without rows starts from. Its best intercept would be minus infinity. */
const EMPTY_CLASS_SHARE = 1e-12;
/** Log-odds beyond these are a sign of separation, as they are for R. */
const EXTREME_MARGIN = 30;
/** The arrays of scratch space that the kernel's `logisticSlopes` needs. */
const SCRATCH_ARRAYS = 3;

/** The labels must be class numbers below `numClasses`, and not all the same. */
export function fitLogisticRegression(
  rows: TrainingRows,
  numClasses: number,
  isMultinomial: boolean,
  params: ElasticNetParams,
): LinearFit {
  const total = sumOf(rows.weights);
  const shares = rows.weights.map((weight) => weight / total);
  const classShares = new Float64Array(numClasses);
  for (let row = 0; row < rows.numRows; row++) classShares[rows.label[row]] += shares[row];
  return withDesign(rows, params.fitIntercept, (design) => {
    const loss = (isMultinomial ? softmaxLoss : binaryLoss)(design, shares, classShares);
    const penalty = elasticNet(params, sampleCorrection(rows.weights), 1)(design.variances);
    const functions = fitByGradient(design, loss, penalty, params);
    const notes = [...design.notes, ...emptyClassNotes(classShares)];
    if (params.regParam === 0) notes.push(...separationNotes(design, functions));
    const weights = design.weightsOf(functions);
    return { weights: isMultinomial ? centred(weights, params.regParam === 0) : weights, notes };
  });
}

/** The log loss of two classes, computed in the kernel. `shares` are the rows' weights, scaled to sum to 1. */
function binaryLoss({ kernel, rows }: Design, shares: Float64Array, [negative, positive]: Float64Array): Loss {
  const [labels, weights] = [rowBlock(kernel, rows.label), rowBlock(kernel, shares)];
  const scratch = new Block(kernel, Float64Array, SCRATCH_ARRAYS * WINDOW_ROWS);
  const { logisticSlopes } = kernel.exports;
  return {
    intercepts: [Math.log(positive / negative)],
    curvature: positive * negative,
    // The last window is run in full too. Its rows past the end have the weight 0.
    slopes: (margins, first) =>
      logisticSlopes(margins.address, labels.addressOf(first), weights.addressOf(first), WINDOW_ROWS, scratch.address),
  };
}

/** The log loss of several classes. `margins` has a run of `WINDOW_ROWS` scores for each class. */
function softmaxLoss({ rows: { label } }: Design, shares: Float64Array, classShares: Float64Array): Loss {
  const end = classShares.length * WINDOW_ROWS;
  return {
    intercepts: Array.from(classShares, (share) => Math.log(share || EMPTY_CLASS_SHARE)),
    curvature: sumOf(classShares.map((share) => share * (1 - share))) / classShares.length,
    slopes({ view: margins }, first, count) {
      let loss = 0;
      for (let row = 0; row < count; row++) {
        const own = label[first + row] * WINDOW_ROWS + row;
        const share = shares[first + row];
        let top = margins[row];
        for (let at = row; at < end; at += WINDOW_ROWS) top = Math.max(top, margins[at]);
        const gapToTop = top - margins[own];
        let sum = 0;
        for (let at = row; at < end; at += WINDOW_ROWS) {
          margins[at] = Math.exp(margins[at] - top);
          sum += margins[at];
        }
        for (let at = row; at < end; at += WINDOW_ROWS) margins[at] *= share / sum;
        margins[own] -= share;
        loss += share * (gapToTop + Math.log(sum));
      }
      return loss;
    },
  };
}

/**
 * Adding the same to every class changes no probability. Like Spark, this picks the intercepts that sum to 0, and such
 * coefficients too, unless a penalty has already chosen among them.
 */
function centred({ coefficients, intercepts }: Weights, withCoefficients: boolean): Weights {
  const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value) / values.length;
  const centre = mean(intercepts);
  const centres = coefficients[0].map((_, at) => (withCoefficients ? mean(coefficients.map((own) => own[at])) : 0));
  return {
    coefficients: coefficients.map((own) => own.map((value, at) => value - centres[at])),
    intercepts: intercepts.map((value) => value - centre),
  };
}

function emptyClassNotes(classShares: Float64Array): string[] {
  const empty = classShares.indexOf(0);
  if (empty < 0) return [];
  return [
    `No row is of class ${empty}, so its probability tends to 0. Labels count from 0, and a formula whose handleInvalid is "keep" adds a last class for unseen ones.`,
  ];
}

function separationNotes(design: Design, functions: readonly LinearFunction[]): string[] {
  const feature = oneClassFeature(design.rows);
  if (feature >= 0) return [separationNote(design.rows.nameOf(feature))];
  // A class without rows has a very low margin by its intercept alone, so only the classes that have rows count.
  const { label } = design.rows;
  const isExtreme = (own: LinearFunction, at: number): boolean =>
    (functions.length === 1 || label.includes(at)) && spreadOf(design.margins(own)) > 2 * EXTREME_MARGIN;
  return functions.some(isExtreme) ? [separationNote()] : [];
}

function spreadOf(values: Float64Array): number {
  let [min, max] = [values[0], values[0]];
  for (let at = 1; at < values.length; at++) [min, max] = [Math.min(min, values[at]), Math.max(max, values[at])];
  return max - min;
}

/** The first feature that is never negative, and is positive only in rows of one class, as a rare level often is; or -1. */
function oneClassFeature({ numRows, numCols, indptr, indices, values, label }: TrainingRows): number {
  const [UNSEEN, MIXED] = [-1, -2];
  const classes = new Int32Array(numCols).fill(UNSEEN);
  for (let row = 0; row < numRows; row++) {
    const own = label[row];
    for (let cell = indptr[row]; cell < indptr[row + 1]; cell++) {
      const known = classes[indices[cell]];
      if (known !== MIXED && values[cell] !== 0)
        classes[indices[cell]] = values[cell] > 0 && (known === UNSEEN || known === own) ? own : MIXED;
    }
  }
  return classes.findIndex((own) => own >= 0);
}
