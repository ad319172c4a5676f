import type { Table } from 'apache-arrow';
import type { Data } from '../../columns/frame.js';
import { allRows } from '../../columns/matrix.js';
import { toFrame } from '../../columns/to-frame.js';
import { RFormulaError } from '../../errors.js';
import { evaluateRegression } from '../../ml/evaluate.js';
import type { RegressionMetrics, WithBaseline } from '../../ml/metrics.js';
import { numberColumn, withOutputs } from '../../ml/output-columns.js';
import { checkOutputNames } from '../../ml/output-names.js';
import type { Params } from '../../ml/params.js';
import { LinearModel, type LinearRegressionParams } from './linear-model.js';
import { marginsOf, marginsOfVector, type Weights } from './weights.js';

/** A linear regression that was trained in Spark. It only scores; `load` gives one. */
export class LinearRegressionModel extends LinearModel<LinearRegressionParams> {
  readonly kind = 'LinearRegressionModel';

  /** @internal */
  static of(uid: string, params: Params<LinearRegressionParams>, weights: Weights): LinearRegressionModel {
    if (weights.intercepts.length > 1) throw new RFormulaError('INVALID_PARAM', 'A regression has one intercept.');
    const model = new LinearRegressionModel(uid, params, weights);
    Object.freeze(model);
    return model;
  }

  /** A coefficient for each feature. */
  get coefficients(): readonly number[] {
    return this.weights.coefficients[0];
  }

  get intercept(): number {
    return this.weights.intercepts[0];
  }

  /** The input's columns, and then `prediction`. */
  transform(data: Data): Table {
    const frame = toFrame(data);
    const { featuresCol, predictionCol } = this.params.all();
    checkOutputNames(frame, { predictionCol });
    const predictions = marginsOf(this.weights, frame, featuresCol);
    return withOutputs(frame, allRows(frame.numRows), [numberColumn(predictionCol, predictions)]);
  }

  /** The prediction for one feature vector. */
  predict(features: ArrayLike<number>): number {
    return marginsOfVector(this.weights, features, this.getFeaturesCol())[0];
  }

  /** Measures the model on data with the features and label columns. */
  evaluate(data: Data): WithBaseline<RegressionMetrics> {
    return evaluateRegression(this, data);
  }

  /** A model with the same uid and weights. `extra` can rename columns. */
  copy(extra?: Partial<LinearRegressionParams>): LinearRegressionModel {
    return LinearRegressionModel.of(this.uid, this.params.with(extra), this.weights);
  }
}
