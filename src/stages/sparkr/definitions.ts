// How SparkR's models are restored, summarized and read from what `write.ml` saves. That of `spark.fmClassifier` is in
// the folder `fm`, since we train and write it too.
import { PipelineModel } from '../../ml/pipeline.js';
import { damagedModelError } from '../../ml/saved-stage.js';
import type { StageBase } from '../../ml/stage.js';
import { onlyRead } from '../../spark/not-for-spark.js';
import type { StageDefinition } from '../definition.js';
import { SparkRModel } from './model.js';

/** The stage that follows a classifier. */
const TO_TEXT = 'IndexToString';

/** For each of SparkR's classes, the kinds of the stages that follow its formula. */
const WRAPPED = {
  DecisionTreeClassifierWrapper: ['DecisionTreeClassificationModel', TO_TEXT],
  DecisionTreeRegressorWrapper: ['DecisionTreeRegressionModel'],
  GBTClassifierWrapper: ['GBTClassificationModel', TO_TEXT],
  GBTRegressorWrapper: ['GBTRegressionModel'],
  GeneralizedLinearRegressionWrapper: ['GeneralizedLinearRegressionModel'],
  KMeansWrapper: ['KMeansModel'],
  LinearRegressionWrapper: ['LinearRegressionModel'],
  LinearSVCWrapper: ['LinearSVCModel', TO_TEXT],
  LogisticRegressionWrapper: ['LogisticRegressionModel', TO_TEXT],
  MultilayerPerceptronClassifierWrapper: ['MultilayerPerceptronClassificationModel', TO_TEXT],
  NaiveBayesWrapper: ['NaiveBayesModel', TO_TEXT],
  RandomForestClassifierWrapper: ['RandomForestClassificationModel', TO_TEXT],
  RandomForestRegressorWrapper: ['RandomForestRegressionModel'],
};

type WrapperKind = keyof typeof WRAPPED;

export const SPARKR_STAGES = Object.fromEntries(
  Object.keys(WRAPPED).map((kind) => [kind, definitionOf(kind as WrapperKind)]),
) as { readonly [Kind in WrapperKind]: StageDefinition<SparkRModel<Kind>> };

function definitionOf(kind: WrapperKind): StageDefinition<SparkRModel<WrapperKind>> {
  return {
    restore({ uid, innerStages }) {
      const stages = innerStages();
      const found = stages.map((stage: StageBase) => stage.kind).join(', ');
      const expected = ['RFormulaModel', ...WRAPPED[kind]].join(', ');
      if (found !== expected) throw damagedModelError(`a ${kind} has the stages [${expected}], not [${found}]`);
      return new SparkRModel(kind, PipelineModel.of(uid, stages));
    },
    summarize({ pipeline }, { summarizeInner }) {
      const { data, text } = summarizeInner(pipeline);
      return { data: { ...data, kind }, text };
    },
    spark: {
      className: `r.${kind}`,
      async read(folder, readInner) {
        const { uid, stages } = (await readInner(await folder.inner('pipeline'))) as { uid: string; stages: unknown };
        return { uid, params: {}, stages: stages ?? [] };
      },
      write: onlyRead,
    },
  };
}
