// What `LinearRegression` and `LogisticRegression` share: the params of their penalty.
import { BOOLEAN } from '../../encode/option-rules.js';
import { LinearEstimator } from '../../ml/linear-estimator.js';
import { LINEAR_ESTIMATOR_PARAMS, type LinearEstimatorParams } from '../../ml/linear-params.js';
import type { Params, ParamTable } from '../../ml/params.js';
import { FROM_ZERO, numberRule } from '../../ml/shared-params.js';

/** The params that `LinearRegression` and `LogisticRegression` share. They and their defaults are Spark's. */
export interface ElasticNetParams extends LinearEstimatorParams {
  /** The penalty's mix, from 0 for ridge (L2), the default, to 1 for the lasso (L1). */
  elasticNetParam: number;
  /** Whether the penalty treats the features as if each had a variance of 1; true by default. */
  standardization: boolean;
  /** Tunes how Spark divides the work. It is kept and saved, and changes nothing here. */
  maxBlockSizeInMB: number;
}

export const ELASTIC_NET_PARAMS: ParamTable<ElasticNetParams> = {
  ...LINEAR_ESTIMATOR_PARAMS,
  elasticNetParam: {
    doc: 'mix of the penalty, from 0 for L2 to 1 for L1',
    default: 0,
    rule: numberRule('a number from 0 to 1', (value) => value >= 0 && value <= 1),
  },
  standardization: { doc: 'whether the penalty is on standardized features', default: true, rule: BOOLEAN },
  maxBlockSizeInMB: { doc: 'has an effect only in Spark', default: 0, rule: FROM_ZERO },
};

/** `ElasticNetParams` explains each param. */
export abstract class ElasticNetEstimator<P extends ElasticNetParams> extends LinearEstimator<P> {
  getElasticNetParam(): number {
    return this.params.get('elasticNetParam');
  }

  setElasticNetParam(value: number): this {
    return this.set('elasticNetParam', value);
  }

  getStandardization(): boolean {
    return this.params.get('standardization');
  }

  setStandardization(value: boolean): this {
    return this.set('standardization', value);
  }

  getMaxBlockSizeInMB(): number {
    return this.params.get('maxBlockSizeInMB');
  }

  setMaxBlockSizeInMB(value: number): this {
    return this.set('maxBlockSizeInMB', value);
  }

  /**
   * A model's params, with the values that were set here for those that it has.
   * @internal
   */
  protected paramsOfModel<M extends object>(defaults: Params<M>): Params<M> {
    const shared = Object.entries(this.params.values).filter(([name]) => defaults.names().includes(name));
    return defaults.with(Object.fromEntries(shared) as Partial<M>);
  }
}
