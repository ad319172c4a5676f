// Fits Spark's `LinearRegression`. The solver "normal" solves the normal equations, and "l-bfgs" follows the gradient.
//
// Spark scales the penalty by the variances of the features and the label. Under "normal" those divide by n, and under
// "l-bfgs" by n - 1, so the two solvers give slightly different coefficients, here as in Spark.

import { type Design, type LinearFit, type LinearFunction, withDesign } from '../../ml/solvers/design.js';
import {
  checkNormalWidth,
  dependentFeaturesNote,
  leastSquares,
  MAX_NORMAL_FEATURES,
} from '../../ml/solvers/least-squares.js';
import { momentsOf, sampleCorrection } from '../../ml/solvers/moments.js';
import { elasticNet, labelDeviation } from '../../ml/solvers/penalty.js';
import type { TrainingRows } from '../../ml/solvers/training-rows.js';
import { sumOf } from '../../ml/solvers/vectors.js';
import type { ElasticNetParams } from './elastic-net-estimator.js';
import { fitByGradient, type Loss } from './gradient-fit.js';

export function fitLinearRegression(rows: TrainingRows, params: ElasticNetParams & { solver: string }): LinearFit {
  const { solver } = params;
  if (solver === 'normal') checkNormalWidth(rows.numCols, 'The solver "normal"', 'Set solver to "l-bfgs".');
  const isNormal = solver !== 'l-bfgs' && rows.numCols <= MAX_NORMAL_FEATURES;
  return withDesign(rows, params.fitIntercept, (design) => {
    const fitted = isNormal ? solveDirectly(design, params) : solveByGradient(design, params);
    return { weights: design.weightsOf([fitted]), notes: design.notes };
  });
}

function solveDirectly(design: Design, params: ElasticNetParams): LinearFunction {
  const { label, weights } = design.rows;
  const penalty = elasticNet(params, 1, labelDeviation(label, weights, 1, params));
  const fitted = leastSquares(design, label, weights, penalty, params);
  if (!fitted.isUnique) design.notes.push(dependentFeaturesNote());
  return fitted;
}

function solveByGradient(design: Design, params: ElasticNetParams): LinearFunction {
  const { label, weights } = design.rows;
  const varianceScale = sampleCorrection(weights);
  const deviation = labelDeviation(label, weights, varianceScale, params);
  const { l1, l2 } = elasticNet(params, varianceScale, deviation)(design.variances);
  // The label is measured from its mean and in its deviations, so that `tol` means the same in any units.
  const centre = params.fitIntercept ? momentsOf(label, weights).mean : 0;
  const loss = squaredLoss(
    label.map((y) => (y - centre) / deviation),
    weights,
  );
  const [{ coefficients, intercept }] = fitByGradient(
    design,
    loss,
    { l1: l1.map((value) => value / deviation), l2 },
    params,
  );
  return { coefficients: coefficients.map((value) => value * deviation), intercept: centre + intercept * deviation };
}

/**
 * Half the weighted mean of the squared errors. The targets are centred if there is an intercept, so that starts at 0.
 * `slopes` replaces each row's prediction, its margin, by the derivative of the loss there.
 */
function squaredLoss(targets: Float64Array, weights: Float64Array): Loss {
  const scale = 1 / sumOf(weights);
  return {
    intercepts: [0],
    curvature: 1,
    slopes({ view: margins }, first, count) {
      let loss = 0;
      for (let at = 0; at < count; at++) {
        const error = margins[at] - targets[first + at];
        margins[at] = scale * weights[first + at] * error;
        loss += margins[at] * error;
      }
      return loss / 2;
    },
  };
}
