// The base of Spark's three linear estimators: the getters and setters of the params that they share.
import type { LinearEstimatorParams } from './linear-params.js';
import { type Params, takeUid } from './params.js';
import { savedForm } from './saved.js';

/** `LinearEstimatorParams` explains each param. A setter changes the estimator, and returns it. */
export abstract class LinearEstimator<P extends LinearEstimatorParams> {
  abstract readonly kind: string;
  readonly uid: string;
  /** @internal */
  params: Params<P>;

  /** @internal */
  protected constructor(defaults: Params<P>, uidPrefix: string, given: (Partial<P> & { uid?: string }) | undefined) {
    const [uid, params] = takeUid<P>(given, uidPrefix);
    this.uid = uid;
    this.params = defaults.with(params);
  }

  getFeaturesCol(): string {
    return this.params.get('featuresCol');
  }

  setFeaturesCol(value: string): this {
    return this.set('featuresCol', value);
  }

  getLabelCol(): string {
    return this.params.get('labelCol');
  }

  setLabelCol(value: string): this {
    return this.set('labelCol', value);
  }

  getPredictionCol(): string {
    return this.params.get('predictionCol');
  }

  setPredictionCol(value: string): this {
    return this.set('predictionCol', value);
  }

  getWeightCol(): string | undefined {
    return this.params.find('weightCol');
  }

  setWeightCol(value: string): this {
    return this.set('weightCol', value);
  }

  getFitIntercept(): boolean {
    return this.params.get('fitIntercept');
  }

  setFitIntercept(value: boolean): this {
    return this.set('fitIntercept', value);
  }

  getRegParam(): number {
    return this.params.get('regParam');
  }

  setRegParam(value: number): this {
    return this.set('regParam', value);
  }

  getMaxIter(): number {
    return this.params.get('maxIter');
  }

  setMaxIter(value: number): this {
    return this.set('maxIter', value);
  }

  getTol(): number {
    return this.params.get('tol');
  }

  setTol(value: number): this {
    return this.set('tol', value);
  }

  getAggregationDepth(): number {
    return this.params.get('aggregationDepth');
  }

  setAggregationDepth(value: number): this {
    return this.set('aggregationDepth', value);
  }

  /** A line for each param, with its meaning, its default and its current value. */
  explainParams(): string {
    return this.params.explain();
  }

  toString(): string {
    return `${this.kind}: uid=${this.uid}`;
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    return savedForm(this, { params: this.savedParams() }, 2);
  }

  /**
   * The params to save, as JSON or for Spark.
   * @internal
   */
  savedParams(): object {
    return this.params.all();
  }

  /** @internal */
  protected set<Name extends keyof P & string>(name: Name, value: P[Name]): this {
    this.params = this.params.set(name, value);
    return this;
  }
}
