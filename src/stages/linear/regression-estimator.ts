import type { Data } from '../../columns/frame.js';
import { toFrame } from '../../columns/to-frame.js';
import { oneOf, rule } from '../../encode/option-rules.js';
import { Params } from '../../ml/params.js';
import { checkOneArgument, secondArgument } from '../../ml/second-argument.js';
import { numberRule } from '../../ml/shared-params.js';
import { readTrainingRows } from '../../ml/solvers/training-rows.js';
import { ELASTIC_NET_PARAMS, ElasticNetEstimator, type ElasticNetParams } from './elastic-net-estimator.js';
import { DEFAULT_LINEAR_PARAMS } from './linear-model.js';
import { LinearRegressionModel } from './regression.js';
import { fitLinearRegression } from './regression-fit.js';

/** The params of `LinearRegression`. They and their defaults are Spark's. */
export interface LinearRegressionEstimatorParams extends ElasticNetParams {
  /** `'normal'` solves directly, for up to 4,096 features. `'l-bfgs'` iterates. `'auto'`, the default, picks by that limit. */
  solver: 'auto' | 'normal' | 'l-bfgs';
  /** Spark's other loss, `'huber'`, is refused. */
  loss: 'squaredError';
  /** Belongs to the Huber loss. It is kept and saved, and changes nothing here. */
  epsilon: number;
}

export const DEFAULT_LINEAR_ESTIMATOR_PARAMS = new Params<LinearRegressionEstimatorParams>({
  ...ELASTIC_NET_PARAMS,
  solver: { doc: 'auto, normal or l-bfgs', default: 'auto', rule: oneOf('auto', 'normal', 'l-bfgs') },
  loss: {
    doc: 'only squaredError',
    default: 'squaredError',
    rule: rule('"squaredError" (rformula has no Huber loss)', (value) => value === 'squaredError'),
  },
  epsilon: {
    doc: "has an effect only on Spark's Huber loss",
    default: 1.35,
    rule: numberRule('a number above 1', (value) => value > 1),
  },
});

/**
 * Spark ML's `LinearRegression`: least squares over a vector column, with a ridge, lasso or elastic net penalty. It takes
 * wide sparse data. For standard errors and p-values, use `lm`.
 *
 * @example
 * const encoded = new RFormula('price ~ rooms + city').fitTransform(table);
 * const { coefficients, intercept } = new LinearRegression({ regParam: 0.1, elasticNetParam: 1 }).fit(encoded);
 */
export class LinearRegression extends ElasticNetEstimator<LinearRegressionEstimatorParams> {
  readonly kind = 'LinearRegression';

  constructor(params?: Partial<LinearRegressionEstimatorParams & { uid: string }>) {
    super(DEFAULT_LINEAR_ESTIMATOR_PARAMS, 'linReg', params);
    checkOneArgument('new LinearRegression', arguments);
  }

  getSolver(): 'auto' | 'normal' | 'l-bfgs' {
    return this.params.get('solver');
  }

  setSolver(value: 'auto' | 'normal' | 'l-bfgs'): this {
    return this.set('solver', value);
  }

  getLoss(): 'squaredError' {
    return this.params.get('loss');
  }

  setLoss(value: 'squaredError'): this {
    return this.set('loss', value);
  }

  getEpsilon(): number {
    return this.params.get('epsilon');
  }

  setEpsilon(value: number): this {
    return this.set('epsilon', value);
  }

  /** An independent estimator with the same uid, and with `extra` set on top of these params. */
  copy(extra?: Partial<LinearRegressionEstimatorParams>): LinearRegression {
    return new LinearRegression({ ...this.params.with(extra).values, uid: this.uid });
  }

  /**
   * Fits the features and label columns, on this thread.
   * @param extra are params for this fit alone, as in `copy(extra).fit(data)`.
   */
  fit(data: Data, extra?: Partial<LinearRegressionEstimatorParams>): LinearRegressionModel {
    if (secondArgument(arguments) !== undefined) return this.copy(extra).fit(data);
    const params = this.params.all();
    const { weights, notes } = fitLinearRegression(readTrainingRows(toFrame(data), params), params);
    return LinearRegressionModel.of(this.uid, this.paramsOfModel(DEFAULT_LINEAR_PARAMS), weights, notes);
  }
}
