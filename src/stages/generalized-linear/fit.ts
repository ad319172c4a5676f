// Fits a generalized linear model by iteratively reweighted least squares. It takes Spark's steps, since with a penalty
// the answer is defined by them: each step's ridge is relative to that step's total weight.
import { optionName } from '../../advice.js';
import { quote, RFormulaError } from '../../errors.js';
import {
  type Design,
  type LinearFit,
  type LinearFunction,
  notConvergedNote,
  withDesign,
} from '../../ml/solvers/design.js';
import { checkNormalWidth, dependentFeaturesNote, leastSquares } from '../../ml/solvers/least-squares.js';
import { elasticNet, labelDeviation } from '../../ml/solvers/penalty.js';
import { separationNote } from '../../ml/solvers/separation.js';
import type { TrainingRows } from '../../ml/solvers/training-rows.js';
import type { Distribution, GeneralizedLinearRegressionParams as Params } from './params.js';

/** Coefficients that differ by less than this share of the largest may differ only by rounding. */
const ROUNDING = 1e-11;
/** The mean from which Spark starts a count of less. */
const MIN_STARTING_COUNT = 0.1;
/** A fitted probability this near to 0 or 1 is a sign of separation. */
const EXTREME_PROBABILITY = 1e-10;

export function fitGeneralizedLinear(rows: TrainingRows, distribution: Distribution, params: Params): LinearFit {
  checkNormalWidth(rows.numCols, 'GeneralizedLinearRegression', 'LinearRegression and LogisticRegression take more.');
  const targets = startingTargets(rows, distribution, params);
  return withDesign(rows, params.fitIntercept, (design) => {
    const ridge = { regParam: params.regParam, elasticNetParam: 0, standardization: true };
    const penalty = elasticNet(ridge, 1, labelDeviation(targets, rows.weights, 1, params));
    const start = leastSquares(design, targets, rows.weights, penalty, params);
    if (!start.isUnique) design.notes.push(dependentFeaturesNote());
    const fitted = isLeastSquares(distribution, params) ? start : iterate(design, distribution, params, start);
    design.notes.push(...boundaryNotes(design, distribution, fitted, params));
    return { weights: design.weightsOf([fitted]), notes: design.notes };
  });
}

function isLeastSquares({ family, link }: Distribution, { variancePower }: Params): boolean {
  return link.name === 'identity' && (family.name === 'gaussian' || (family.name === 'tweedie' && variancePower === 0));
}

/** The linear predictor, less the offset, that each row's own label suggests. It throws on a label that has none. */
function startingTargets(
  { label, weights, offset, rowIndex }: TrainingRows,
  { family, link }: Distribution,
  { labelCol: column, variancePower }: Params,
): Float64Array {
  const isPoisson = family.name === 'poisson' || (family.name === 'tweedie' && variancePower === 1);
  return label.map((y, at) => {
    const mean = isPoisson ? Math.max(y, MIN_STARTING_COUNT) : family.startingMean(y, weights[at]);
    const eta = link.link(family.project(mean));
    if (family.isValidResponse(y) && Number.isFinite(eta)) return eta - (offset?.[at] ?? 0);
    const problem = family.isValidResponse(y)
      ? `the link ${quote(link.name)} cannot take that`
      : `for the family ${quote(family.name.toLowerCase())} it must be ${family.responseRange}`;
    const row = rowIndex[at];
    const message = `Row ${row}: the label in column ${quote(column)} is ${y}, but ${problem}.`;
    throw new RFormulaError('INVALID_LABEL', message, { column, row });
  });
}

function iterate(design: Design, distribution: Distribution, params: Params, start: LinearFunction): LinearFunction {
  const penalty = elasticNet({ regParam: params.regParam, elasticNetParam: 0, standardization: false }, 1, 1);
  const { numRows } = design.rows;
  const [targets, weights] = [new Float64Array(numRows), new Float64Array(numRows)];
  let current = start;
  for (let iteration = 0; iteration < params.maxIter; iteration++) {
    linearize(design.rows, distribution, design.margins(current), targets, weights);
    const previous = current;
    current = leastSquares(design, targets, weights, penalty, params);
    if (isSettled(design, previous, current, params.tol)) return current;
  }
  design.notes.push(notConvergedNote(params.maxIter));
  return current;
}

/** Writes the targets and the weights of the least squares problem that approximates the model near these margins. */
function linearize(
  { label, weights: priorWeights, offset, rowIndex }: TrainingRows,
  { family, meanOf, slopeAt }: Distribution,
  margins: Float64Array,
  targets: Float64Array,
  weights: Float64Array,
): void {
  for (let at = 0; at < margins.length; at++) {
    const mean = meanOf(offset ? margins[at] + offset[at] : margins[at]);
    const slope = slopeAt(mean);
    targets[at] = margins[at] + (label[at] - mean) / slope;
    weights[at] = (priorWeights[at] * slope * slope) / family.variance(mean);
    if (Number.isFinite(targets[at]) && Number.isFinite(weights[at])) continue;
    const row = rowIndex[at];
    const message = `Row ${row}: its fitted mean has left the range of the family and the link. Try the log link, or a larger ${optionName('regParam')}.`;
    throw new RFormulaError('DIVERGED', message, { row });
  }
}

/** Whether no coefficient has moved by `tol` or more. */
function isSettled(design: Design, previous: LinearFunction, current: LinearFunction, tol: number): boolean {
  const { coefficients, intercepts } = design.weightsOf([previous, current]);
  const [before, after] = coefficients.map((own, at) => [intercepts[at], ...own]);
  const limit = after.reduce((largest, value) => Math.max(largest, ROUNDING * Math.abs(value)), tol);
  return after.every((value, at) => Math.abs(value - before[at]) <= limit);
}

/** Notes fitted means at the edge of the family's range, where Spark's steps stop meaning much. */
function boundaryNotes(
  design: Design,
  { family, meanOf }: Distribution,
  fitted: LinearFunction,
  params: Params,
): string[] {
  const { offset } = design.rows;
  const hasMean = (isExtreme: (mean: number) => boolean): boolean =>
    design.margins(fitted).some((margin, at) => isExtreme(meanOf(margin + (offset?.[at] ?? 0))));
  if (family.name === 'binomial')
    return params.regParam === 0 && hasMean((mean) => Math.min(mean, 1 - mean) < EXTREME_PROBABILITY)
      ? [separationNote()]
      : [];
  const lowest = family.project(-Number.MAX_VALUE);
  return hasMean((mean) => mean === lowest)
    ? [
        'Some fitted means are 0 or less, and were moved to just above 0, so the fit is not the best one. Try the log link.',
      ]
    : [];
}
