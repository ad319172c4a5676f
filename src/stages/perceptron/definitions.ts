// How a multilayer perceptron is restored, summarized and read from Spark.
import * as v from 'valibot';
import { formatCount, pluralize } from '../../errors.js';
import { DEFAULT_CLASSIFIER_PARAMS } from '../../ml/classifier.js';
import { countSchema } from '../../ml/count-schema.js';
import { damagedModelError, finiteNumbers } from '../../ml/saved-stage.js';
import { vectorSchema } from '../../spark/linalg.js';
import { onlyRead } from '../../spark/not-for-spark.js';
import type { StageDefinitions } from '../definition.js';
import { MultilayerPerceptronClassificationModel, weightCount } from './model.js';

const layersSchema = v.pipe(v.array(v.pipe(countSchema, v.minValue(1))), v.minLength(2));

export const PERCEPTRON_STAGES: StageDefinitions<MultilayerPerceptronClassificationModel> = {
  MultilayerPerceptronClassificationModel: {
    restore({ uid, params, field }) {
      const [layers, weights] = [field('layers', layersSchema), Float64Array.from(field('weights', finiteNumbers))];
      const needed = weightCount(layers);
      if (weights.length !== needed)
        throw damagedModelError(
          `its layers need ${pluralize(needed, 'weight')}, but it has ${formatCount(weights.length)}`,
        );
      return new MultilayerPerceptronClassificationModel(uid, DEFAULT_CLASSIFIER_PARAMS.with(params), {
        layers,
        weights,
      });
    },
    summarize(model, context) {
      const { numFeatures, numClasses } = model;
      const { layers, weights } = model.toJSON() as { layers: number[]; weights: number[] };
      return {
        data: { features: context.featureNames(numFeatures), numFeatures, numClasses, layers, weights },
        text: `Layers of ${layers.join(', ')} units, from the features to the classes, with ${pluralize(weights.length, 'weight')}.`,
      };
    },
    spark: {
      className: 'classification.MultilayerPerceptronClassificationModel',
      read: async (folder) => ({
        params: folder.pick(DEFAULT_CLASSIFIER_PARAMS.names()),
        ...folder.params({ layers: layersSchema }),
        ...(await folder.data({ weights: vectorSchema })),
      }),
      write: onlyRead,
    },
  },
};
