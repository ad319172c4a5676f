// How factorization machines are restored, summarized and exchanged with Spark.
import { printable } from '../../errors.js';
import { damagedModelError, type SavedStage } from '../../ml/saved-stage.js';
import type { StageDefinitions, StageSummary, SummaryContext } from '../definition.js';
import { estimatorSummary } from '../estimator-summary.js';
import { FMClassifier, FMRegressor } from './estimators.js';
import { FormulaFMClassificationModel, FormulaFMRegressionModel } from './formula-model.js';
import { FMClassificationModel, FMRegressionModel } from './models.js';
import { DEFAULT_CLASSIFIER_PARAMS, DEFAULT_REGRESSOR_PARAMS, restoreSeed } from './params.js';
import { estimatorFormat, modelFormat, SPARKR_CLASSIFIER_FORMAT, SPARKR_REGRESSOR_FORMAT } from './spark.js';
import { coefficientsText } from './summary.js';
import { fmWeightsSchema } from './weights-schema.js';

export const FM_STAGES: StageDefinitions<
  | FMClassifier
  | FMRegressor
  | FMClassificationModel
  | FMRegressionModel
  | FormulaFMClassificationModel
  | FormulaFMRegressionModel
> = {
  FMClassifier: {
    restore: ({ uid, params }) => new FMClassifier({ ...restoreSeed(params), uid }),
    summarize: estimatorSummary,
    spark: estimatorFormat('classification.FMClassifier', DEFAULT_CLASSIFIER_PARAMS.names()),
  },
  FMRegressor: {
    restore: ({ uid, params }) => new FMRegressor({ ...restoreSeed(params), uid }),
    summarize: estimatorSummary,
    spark: estimatorFormat('regression.FMRegressor', DEFAULT_REGRESSOR_PARAMS.names()),
  },
  FMClassificationModel: {
    restore: (saved) =>
      FMClassificationModel.of(
        saved.uid,
        DEFAULT_CLASSIFIER_PARAMS.with(restoreSeed(saved.params)),
        saved.field('machine', fmWeightsSchema),
      ),
    summarize: summarizeWeights,
    spark: modelFormat('classification.FMClassificationModel', DEFAULT_CLASSIFIER_PARAMS.names()),
  },
  FMRegressionModel: {
    restore: (saved) =>
      FMRegressionModel.of(
        saved.uid,
        DEFAULT_REGRESSOR_PARAMS.with(restoreSeed(saved.params)),
        saved.field('machine', fmWeightsSchema),
      ),
    summarize: summarizeWeights,
    spark: modelFormat('regression.FMRegressionModel', DEFAULT_REGRESSOR_PARAMS.names()),
  },
  FormulaFMClassificationModel: {
    restore: restoreFormulaClassifier,
    summarize: summarizeFormulaModel,
    spark: SPARKR_CLASSIFIER_FORMAT,
  },
  FormulaFMRegressionModel: {
    restore: restoreFormulaRegressor,
    summarize: summarizeFormulaModel,
    spark: SPARKR_REGRESSOR_FORMAT,
  },
};

function summarizeFormulaModel(model: FormulaFMClassificationModel | FormulaFMRegressionModel): StageSummary {
  const [formula, summary] = [model.innerStages[0].getFormula(), model.summary()];
  return { data: { formula, ...summary }, text: `${printable(formula)}\n${summary}` };
}

function restoreFormulaRegressor(saved: SavedStage): FormulaFMRegressionModel {
  const [formula, regressor] = saved.innerStages();
  const widthsMatch =
    formula?.kind === 'RFormulaModel' &&
    regressor?.kind === 'FMRegressionModel' &&
    formula.numFeatures === regressor.numFeatures;
  if (!widthsMatch || !formula.encoder.spec.label || formula.encoder.spec.offsets)
    throw damagedModelError('its formula and its regressor do not belong together');
  return FormulaFMRegressionModel.of(saved.uid, formula, regressor);
}

function restoreFormulaClassifier(saved: SavedStage): FormulaFMClassificationModel {
  const [formula, classifier] = saved.innerStages();
  const widthsMatch =
    formula?.kind === 'RFormulaModel' &&
    classifier?.kind === 'FMClassificationModel' &&
    formula.numFeatures === classifier.numFeatures;
  if (!widthsMatch || formula.labels?.length !== classifier.numClasses)
    throw damagedModelError('its formula and its classifier do not belong together');
  return FormulaFMClassificationModel.of(saved.uid, formula, classifier);
}

function summarizeWeights(model: FMClassificationModel | FMRegressionModel, context: SummaryContext): StageSummary {
  const { intercept, linear, factors, numFeatures } = model;
  const data = {
    features: context.featureNames(numFeatures),
    intercept,
    linear,
    factors,
    numFeatures,
    factorSize: model.getFactorSize(),
    ...model.summary(),
  };
  return { data, text: coefficientsText(data) };
}
