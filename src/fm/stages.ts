import type { FMClassifier, FMRegressor } from '../stages/fm/estimators.js';
import type { FormulaFMClassificationModel } from '../stages/fm/formula-model.js';
import type { FMClassificationModel, FMRegressionModel } from '../stages/fm/models.js';

declare module '../ml/stage.js' {
  interface Stages {
    FMClassifier: FMClassifier;
    FMRegressor: FMRegressor;
    FMClassificationModel: FMClassificationModel;
    FMRegressionModel: FMRegressionModel;
    FormulaFMClassificationModel: FormulaFMClassificationModel;
  }
}
