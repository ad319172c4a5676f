// How the results of Spark's searches over params are restored, summarized and read. The estimator that was searched,
// its evaluator and the models that lost are not needed to score, and are not read.
import * as v from 'valibot';
import { roundedText } from '../../columns/text-table.js';
import { pluralize } from '../../errors.js';
import { damagedModelError } from '../../ml/saved-stage.js';
import { onlyRead } from '../../spark/not-for-spark.js';
import type { StageDefinition } from '../definition.js';
import { TunedModel } from './model.js';

export const TUNING_STAGES = {
  CrossValidatorModel: tuning('CrossValidatorModel', 'avgMetrics'),
  TrainValidationSplitModel: tuning('TrainValidationSplitModel', 'validationMetrics'),
};

/** @param metricsName is the field of Spark's metadata that has the score of each set of params. */
function tuning<Kind extends string>(kind: Kind, metricsName: string): StageDefinition<TunedModel<Kind>> {
  return {
    restore(saved) {
      const stages = saved.innerStages();
      if (stages.length !== 1) throw damagedModelError(`a ${kind} must hold one model`);
      return new TunedModel(kind, saved.uid, stages[0], saved.field('metrics', v.array(v.nullable(v.number()))));
    },
    summarize({ bestModel, metrics }, { summarizeInner }) {
      const best = summarizeInner(bestModel);
      const scores = metrics.filter((metric) => metric !== null).sort((a, b) => a - b);
      const range =
        scores.length > 0
          ? `, which scored from ${roundedText(scores[0])} to ${roundedText(scores[scores.length - 1])}`
          : '';
      return {
        data: { metrics, bestModel: best.data },
        text: `The best ${bestModel.kind} of ${pluralize(metrics.length, 'candidate')}${range}.\n\n${best.text}`,
      };
    },
    spark: {
      className: `tuning.${kind}`,
      async read(folder, readInner) {
        const given = folder.fields({ [metricsName]: v.optional(v.array(v.unknown()), []) })[metricsName];
        const metrics = given.map((metric) => (Number.isFinite(metric) ? metric : null));
        return { params: {}, metrics, stages: [await readInner(await folder.inner('bestModel'))] };
      },
      write: onlyRead,
    },
  };
}
