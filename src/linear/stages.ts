import type { LogisticRegressionModel } from '../stages/linear/logistic.js';
import type { LinearRegressionModel } from '../stages/linear/regression.js';

declare module '../ml/stage.js' {
  interface Stages {
    LinearRegressionModel: LinearRegressionModel;
    LogisticRegressionModel: LogisticRegressionModel;
  }
}
