// How linear and logistic regressions are restored, summarized and exchanged with Spark.

import { weightsSchema } from '../../ml/linear-weights-schema.js';
import type { StageDefinitions } from '../definition.js';
import { estimatorSummary } from '../estimator-summary.js';
import { linearEstimatorFormat } from '../linear-estimator-format.js';
import { summarizeLinearModel } from '../linear-summary.js';
import { DEFAULT_LINEAR_PARAMS } from './linear-model.js';
import { DEFAULT_LOGISTIC_PARAMS, LogisticRegressionModel, withOneThreshold } from './logistic.js';
import { DEFAULT_LOGISTIC_ESTIMATOR_PARAMS, LogisticRegression } from './logistic-estimator.js';
import { LinearRegressionModel } from './regression.js';
import { DEFAULT_LINEAR_ESTIMATOR_PARAMS, LinearRegression } from './regression-estimator.js';
import { LINEAR_REGRESSION_FORMAT, LOGISTIC_REGRESSION_FORMAT } from './spark.js';

export const LINEAR_STAGES: StageDefinitions<
  LinearRegression | LogisticRegression | LinearRegressionModel | LogisticRegressionModel
> = {
  LinearRegression: {
    restore: ({ uid, params }) => new LinearRegression({ ...params, uid }),
    summarize: estimatorSummary,
    spark: linearEstimatorFormat('regression.LinearRegression', DEFAULT_LINEAR_ESTIMATOR_PARAMS.names()),
  },
  LogisticRegression: {
    restore: ({ uid, params }) => new LogisticRegression({ ...params, uid }),
    summarize: estimatorSummary,
    spark: linearEstimatorFormat(
      'classification.LogisticRegression',
      DEFAULT_LOGISTIC_ESTIMATOR_PARAMS.names(),
      withOneThreshold,
    ),
  },
  LinearRegressionModel: {
    restore: ({ uid, params, field }) =>
      LinearRegressionModel.of(uid, DEFAULT_LINEAR_PARAMS.with(params), field('weights', weightsSchema)),
    summarize: summarizeLinearModel,
    spark: LINEAR_REGRESSION_FORMAT,
  },
  LogisticRegressionModel: {
    restore: ({ uid, params, field }) =>
      LogisticRegressionModel.of(uid, DEFAULT_LOGISTIC_PARAMS.with(params), field('weights', weightsSchema)),
    summarize: summarizeLinearModel,
    spark: LOGISTIC_REGRESSION_FORMAT,
  },
};
