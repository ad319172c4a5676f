// How naive Bayes is restored, summarized and read from Spark.
import * as v from 'valibot';
import { pluralize } from '../../errors.js';
import { DEFAULT_CLASSIFIER_PARAMS } from '../../ml/classifier.js';
import { numberOrInfinity } from '../../ml/saved-stage.js';
import { matrixSchema, vectorSchema } from '../../spark/linalg.js';
import { onlyRead } from '../../spark/not-for-spark.js';
import type { StageDefinitions } from '../definition.js';
import { weightsTable } from '../linear-summary.js';
import { MODEL_TYPES } from './likelihoods.js';
import { NaiveBayesModel, savedNaiveBayes } from './model.js';

const modelType = v.picklist(MODEL_TYPES);

const weightsSchema = v.pipe(
  v.strictObject({
    modelType,
    pi: v.pipe(v.array(numberOrInfinity), v.nonEmpty()),
    theta: v.array(v.array(numberOrInfinity)),
    sigma: v.array(v.array(v.pipe(v.number(), v.finite(), v.minValue(0)))),
  }),
  v.check(
    ({ modelType, pi, theta, sigma }) =>
      theta.length === pi.length &&
      sigma.length === (modelType === 'gaussian' ? pi.length : 0) &&
      [...theta, ...sigma].every(({ length }) => length === theta[0].length),
    'theta, and sigma in a Gaussian model only, need a number for each class and feature',
  ),
);

export const NAIVE_BAYES_STAGES: StageDefinitions<NaiveBayesModel> = {
  NaiveBayesModel: {
    restore: ({ uid, params, field }) =>
      new NaiveBayesModel(uid, DEFAULT_CLASSIFIER_PARAMS.with(params), field('weights', weightsSchema)),
    summarize({ weights, numFeatures, numClasses }, context) {
      const features = context.featureNames(numFeatures);
      const meaning = { gaussian: 'mean', complement: 'weight' }[weights.modelType as string] ?? 'log probability';
      const table = weightsTable(features, weights.theta, (at) => `class ${at}`, ['(log prior)', weights.pi]);
      return {
        data: { features, numFeatures, numClasses, ...savedNaiveBayes(weights) },
        text: `Naive Bayes of the type ${weights.modelType}, on ${pluralize(numFeatures, 'feature')}, each with its ${meaning}.\n${table}`,
      };
    },
    spark: {
      className: 'classification.NaiveBayesModel',
      async read(folder) {
        const data = await folder.data({ pi: vectorSchema, theta: matrixSchema, sigma: matrixSchema });
        return {
          params: folder.pick(DEFAULT_CLASSIFIER_PARAMS.names()),
          weights: savedNaiveBayes({ ...folder.params({ modelType }), ...data }),
        };
      },
      write: onlyRead,
    },
  },
};
