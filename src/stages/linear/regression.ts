import { RFormulaError } from '../../errors.js';
import type { FeatureRows } from '../../ml/feature-rows.js';
import { marginsOf, type Weights } from '../../ml/linear-weights.js';
import type { RegressionMetrics, WithBaseline } from '../../ml/metrics.js';
import type { Params } from '../../ml/params.js';
import type { PredictorOutput, Scores } from '../../ml/predictor.js';
import { LinearModel, type LinearRegressionParams } from './linear-model.js';

/** A fitted `LinearRegression`, from here or from Spark. */
export class LinearRegressionModel extends LinearModel<LinearRegressionParams, WithBaseline<RegressionMetrics>> {
  readonly kind = 'LinearRegressionModel';

  /** @internal */
  static of(
    uid: string,
    params: Params<LinearRegressionParams>,
    weights: Weights,
    notes: readonly string[] = [],
  ): LinearRegressionModel {
    if (weights.intercepts.length > 1) throw new RFormulaError('INVALID_PARAM', 'A regression has one intercept.');
    const model = new LinearRegressionModel(uid, params, weights, notes);
    Object.freeze(model);
    return model;
  }

  /** A coefficient for each feature. */
  get coefficients(): readonly number[] {
    return this.weights.coefficients[0];
  }

  /** The constant that is added to every score. It is 0 if none was fitted. */
  get intercept(): number {
    return this.weights.intercepts[0];
  }

  /** @internal */
  protected outputs(): PredictorOutput[] {
    return [{ name: 'prediction' }];
  }

  /** @internal */
  score(rows: FeatureRows): Scores {
    return { prediction: marginsOf(this.weights, rows) };
  }

  /** A model with the same uid and weights. `extra` can rename columns. */
  copy(extra?: Partial<LinearRegressionParams>): LinearRegressionModel {
    return LinearRegressionModel.of(this.uid, this.params.with(extra), this.weights, this.notes);
  }
}
