// How Spark's generalized linear regression is restored, summarized and exchanged with Spark.
import * as v from 'valibot';
import { LINEAR_DOUBLE_PARAMS } from '../../ml/linear-params.js';
import { savedWeights } from '../../ml/linear-weights.js';
import { weightsSchema } from '../../ml/linear-weights-schema.js';
import { vectorRow, vectorSchema } from '../../spark/linalg.js';
import { VECTOR } from '../../spark/types.js';
import type { StageDefinitions } from '../definition.js';
import { estimatorSummary } from '../estimator-summary.js';
import { linearEstimatorFormat } from '../linear-estimator-format.js';
import { summarizeLinearModel } from '../linear-summary.js';
import { GeneralizedLinearRegression } from './estimator.js';
import { GeneralizedLinearRegressionModel } from './model.js';
import { DEFAULT_GLR_PARAMS } from './params.js';

export const GENERALIZED_LINEAR_STAGES: StageDefinitions<
  GeneralizedLinearRegression | GeneralizedLinearRegressionModel
> = {
  GeneralizedLinearRegression: {
    restore: ({ uid, params }) => new GeneralizedLinearRegression({ ...params, uid }),
    summarize: estimatorSummary,
    spark: linearEstimatorFormat('regression.GeneralizedLinearRegression', DEFAULT_GLR_PARAMS.names()),
  },
  GeneralizedLinearRegressionModel: {
    restore: ({ uid, params, field }) =>
      GeneralizedLinearRegressionModel.of(uid, DEFAULT_GLR_PARAMS.with(params), field('weights', weightsSchema)),
    summarize(model, context) {
      const [family, link] = [model.getFamily().toLowerCase(), model.distribution.link.name];
      const { data, text } = summarizeLinearModel(model, context);
      const power = family === 'tweedie' ? { variancePower: model.getVariancePower() } : undefined;
      const title = `Family ${family}${power ? ` of power ${power.variancePower}` : ''}, link ${link}.`;
      return { data: { family, ...power, link, ...data }, text: `${title}\n${text}` };
    },
    spark: {
      className: 'regression.GeneralizedLinearRegressionModel',
      async read(folder) {
        const { intercept, coefficients } = await folder.data({ intercept: v.number(), coefficients: vectorSchema });
        return {
          params: folder.pick(DEFAULT_GLR_PARAMS.names()),
          weights: savedWeights({ coefficients: [coefficients], intercepts: [intercept] }),
        };
      },
      write: (model) => ({
        params: model.params.all(),
        doubleParams: LINEAR_DOUBLE_PARAMS,
        data: { intercept: ['double', model.intercept], coefficients: [VECTOR, vectorRow(model.coefficients)] },
      }),
    },
  },
};
