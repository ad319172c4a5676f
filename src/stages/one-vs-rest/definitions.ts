// How one-versus-rest is restored, summarized and read from Spark.
import { countSchema } from '../../ml/count-schema.js';
import type { FeatureRows } from '../../ml/feature-rows.js';
import type { Scores } from '../../ml/predictor.js';
import { damagedModelError } from '../../ml/saved-stage.js';
import type { Stage, StageBase } from '../../ml/stage.js';
import { onlyRead } from '../../spark/not-for-spark.js';
import type { StageDefinitions } from '../definition.js';
import { type ClassScorer, DEFAULT_ONE_VS_REST_PARAMS, OneVsRestModel } from './model.js';

export const ONE_VS_REST_STAGES: StageDefinitions<OneVsRestModel> = {
  OneVsRestModel: {
    restore({ uid, params, innerStages }) {
      const scorers = innerStages().map(scorerOf);
      if (scorers.length === 0) throw damagedModelError('a OneVsRestModel needs a classifier for each class');
      if (scorers.some(({ model }) => model.numFeatures !== scorers[0].model.numFeatures))
        throw damagedModelError('the classifiers of a OneVsRestModel differ in their count of features');
      return new OneVsRestModel(uid, DEFAULT_ONE_VS_REST_PARAMS.with(params), scorers);
    },
    summarize({ models, numFeatures, numClasses }, context) {
      const summaries = models.map((model) => context.summarizeInner(model as Stage));
      return {
        data: { numFeatures, numClasses, models: summaries.map(({ data }) => data) },
        text: summaries.map(({ text }, at) => `Class ${at} against the rest: ${models[at].kind}\n${text}`).join('\n'),
      };
    },
    spark: {
      className: 'classification.OneVsRestModel',
      async read(folder, readInner) {
        const { numClasses } = folder.fields({ numClasses: countSchema });
        const stages = [];
        for (let at = 0; at < numClasses; at++) stages.push(await readInner(await folder.inner(`model_${at}`)));
        return { params: folder.pick(DEFAULT_ONE_VS_REST_PARAMS.names()), stages };
      },
      write: onlyRead,
    },
  },
};

/** What a classifier of another family offers: `score` if it is a `Predictor`, or a factorization machine's `scorer`. */
interface InnerClassifier extends StageBase {
  readonly numFeatures: number;
  readonly numClasses?: number;
  readonly takesNonFinite?: boolean;
  score?(rows: FeatureRows): Scores;
  readonly scorer?: Pick<ClassScorer, 'score'>;
}

function scorerOf(stage: StageBase): ClassScorer {
  const model = stage as InnerClassifier;
  const { numClasses = 0, takesNonFinite = false, scorer } = model;
  if (numClasses < 2 || !(model.score ?? scorer))
    throw damagedModelError(`a OneVsRestModel holds a ${stage.kind}, which is no classifier of two classes`);
  const score = (rows: FeatureRows): Float64Array => {
    const raws = model.score?.(rows).rawPrediction as Float64Array;
    const ofClassOne = new Float64Array(rows.numRows);
    for (let row = 0; row < rows.numRows; row++) ofClassOne[row] = raws[row * numClasses + 1];
    return ofClassOne;
  };
  return { model, takesNonFinite, score: scorer ? (rows) => scorer.score(rows) : score };
}
