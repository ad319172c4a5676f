// Linear models as Spark saves them.
import * as v from 'valibot';
import { savedWeights } from '../../ml/linear-weights.js';
import { matrixRow, matrixSchema, vectorRow, vectorSchema } from '../../spark/linalg.js';
import { MATRIX, VECTOR } from '../../spark/types.js';
import type { SparkFormat } from '../definition.js';
import { DEFAULT_LINEAR_PARAMS } from './linear-model.js';
import { DEFAULT_LOGISTIC_PARAMS, type LogisticRegressionModel, withOneThreshold } from './logistic.js';
import type { LinearRegressionModel } from './regression.js';

export const LINEAR_REGRESSION_FORMAT: SparkFormat<LinearRegressionModel> = {
  className: 'regression.LinearRegressionModel',
  async read(folder) {
    const { intercept, coefficients } = await folder.data({ intercept: v.number(), coefficients: vectorSchema });
    return {
      params: folder.pick(DEFAULT_LINEAR_PARAMS.names()),
      weights: savedWeights({ coefficients: [coefficients], intercepts: [intercept] }),
    };
  },
  write: (model) => ({
    params: model.params.all(),
    data: {
      intercept: ['double', model.intercept],
      coefficients: [VECTOR, vectorRow(model.coefficients)],
      // Only Huber regression estimates a scale, and no prediction uses it.
      scale: ['double', 1],
    },
  }),
};

export const LOGISTIC_REGRESSION_FORMAT: SparkFormat<LogisticRegressionModel> = {
  className: 'classification.LogisticRegressionModel',
  async read(folder) {
    const { interceptVector, coefficientMatrix, isMultinomial } = await folder.data({
      interceptVector: vectorSchema,
      coefficientMatrix: matrixSchema,
      isMultinomial: v.boolean(),
    });
    // Our saved form tells the two apart by the count of intercepts alone.
    if (!isMultinomial && interceptVector.length > 1)
      throw folder.damagedError('it is binary, but has several intercepts');
    if (isMultinomial && interceptVector.length <= 1)
      throw folder.unsupportedError('is a multinomial model of only one class');
    return {
      params: folder.pick(DEFAULT_LOGISTIC_PARAMS.names()),
      weights: savedWeights({ coefficients: coefficientMatrix, intercepts: interceptVector }),
    };
  },
  write(model) {
    return {
      params: withOneThreshold(model.params.all()),
      doubleParams: ['threshold', 'thresholds'],
      data: {
        numClasses: ['integer', model.numClasses],
        numFeatures: ['integer', model.numFeatures],
        interceptVector: [VECTOR, vectorRow(model.interceptVector)],
        coefficientMatrix: [MATRIX, matrixRow(model.coefficientMatrix, model.numFeatures)],
        isMultinomial: ['boolean', model.interceptVector.length > 1],
      },
    };
  },
};
