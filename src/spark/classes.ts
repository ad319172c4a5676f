// Spark's class for each kind of stage, and the params that both have.
import { DEFAULT_CLASSIFIER_PARAMS, DEFAULT_REGRESSOR_PARAMS } from '../stages/fm/params.js';
import { DEFAULT_LINEAR_PARAMS } from '../stages/linear/linear-model.js';
import { DEFAULT_LOGISTIC_PARAMS } from '../stages/linear/logistic.js';
import { DEFAULT_FORMULA_PARAMS } from '../stages/rformula/params.js';
import type { Stage } from '../ml/stage.js';

export type SparkKind = Exclude<Stage['kind'], 'FormulaFMClassificationModel'>;

const FORMULA = DEFAULT_FORMULA_PARAMS.names().filter((name) => name !== 'dialect');

export const CLASSES: Readonly<Record<SparkKind, { readonly name: string; readonly params: readonly string[] }>> = {
  RFormula: { name: 'feature.RFormula', params: FORMULA },
  RFormulaModel: { name: 'feature.RFormulaModel', params: FORMULA },
  Pipeline: { name: 'Pipeline', params: [] },
  PipelineModel: { name: 'PipelineModel', params: [] },
  FMClassifier: { name: 'classification.FMClassifier', params: DEFAULT_CLASSIFIER_PARAMS.names() },
  FMClassificationModel: { name: 'classification.FMClassificationModel', params: DEFAULT_CLASSIFIER_PARAMS.names() },
  FMRegressor: { name: 'regression.FMRegressor', params: DEFAULT_REGRESSOR_PARAMS.names() },
  FMRegressionModel: { name: 'regression.FMRegressionModel', params: DEFAULT_REGRESSOR_PARAMS.names() },
  LinearRegressionModel: { name: 'regression.LinearRegressionModel', params: DEFAULT_LINEAR_PARAMS.names() },
  LogisticRegressionModel: { name: 'classification.LogisticRegressionModel', params: DEFAULT_LOGISTIC_PARAMS.names() },
};

/** What SparkR's `write.ml` saves for an fmClassifier: `rMetadata` with this class, and a `pipeline`. */
export const SPARKR_CLASSIFIER = 'r.FMClassifierWrapper';
