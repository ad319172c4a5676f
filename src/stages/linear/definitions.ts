// How linear models are restored, summarized and exchanged with Spark.

import { weightsSchema } from '../../ml/linear-weights-schema.js';
import type { StageDefinitions } from '../definition.js';
import { summarizeLinearModel } from '../linear-summary.js';
import { DEFAULT_LINEAR_PARAMS } from './linear-model.js';
import { DEFAULT_LOGISTIC_PARAMS, LogisticRegressionModel } from './logistic.js';
import { LinearRegressionModel } from './regression.js';
import { LINEAR_REGRESSION_FORMAT, LOGISTIC_REGRESSION_FORMAT } from './spark.js';

export const LINEAR_STAGES: StageDefinitions<LinearRegressionModel | LogisticRegressionModel> = {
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
