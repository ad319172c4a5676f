// How a linear support vector machine is restored, summarized and read from Spark.
import * as v from 'valibot';
import { savedWeights } from '../../ml/linear-weights.js';
import { weightsSchema } from '../../ml/linear-weights-schema.js';
import { damagedModelError, numberOrInfinity } from '../../ml/saved-stage.js';
import { vectorSchema } from '../../spark/linalg.js';
import { onlyRead } from '../../spark/not-for-spark.js';
import type { StageDefinitions } from '../definition.js';
import { summarizeLinearModel } from '../linear-summary.js';
import { DEFAULT_LINEAR_SVC_PARAMS, LinearSVCModel } from './model.js';

export const LINEAR_SVC_STAGES: StageDefinitions<LinearSVCModel> = {
  LinearSVCModel: {
    restore({ uid, field }) {
      const params = field('params', v.looseObject({ threshold: v.optional(numberOrInfinity) }));
      const weights = field('weights', weightsSchema);
      if (weights.intercepts.length > 1) throw damagedModelError('a LinearSVCModel has one intercept');
      return new LinearSVCModel(uid, DEFAULT_LINEAR_SVC_PARAMS.with(params), weights);
    },
    summarize: summarizeLinearModel,
    spark: {
      className: 'classification.LinearSVCModel',
      async read(folder) {
        const { intercept, coefficients } = await folder.data({ intercept: v.number(), coefficients: vectorSchema });
        const { threshold, ...params } = folder.pick(DEFAULT_LINEAR_SVC_PARAMS.names());
        return {
          // Spark writes an infinite param as "Inf" or "-Inf".
          params: { ...params, threshold: typeof threshold === 'string' ? `${threshold}inity` : threshold },
          weights: savedWeights({ coefficients: [coefficients], intercepts: [intercept] }),
        };
      },
      write: onlyRead,
    },
  },
};
