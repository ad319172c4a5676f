import type { FMClassifier, FMRegressor } from './estimators.js';
import type { FormulaFMClassificationModel } from './formula-model.js';
import type { FMClassificationModel, FMRegressionModel } from './models.js';

declare module '../ml/stage.js' {
  interface Stages {
    FMClassifier: FMClassifier;
    FMRegressor: FMRegressor;
    FMClassificationModel: FMClassificationModel;
    FMRegressionModel: FMRegressionModel;
    FormulaFMClassificationModel: FormulaFMClassificationModel;
  }
}
