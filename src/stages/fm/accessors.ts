// Spark's getters and setters, for the params that classifiers and regressors share.
import type { Params } from '../../ml/params.js';
import type { FMRegressorParams } from './params.js';

/** The getters, which estimators and models have. `FMRegressorParams` explains each param. */
export abstract class HasFMParams<P extends FMRegressorParams> {
  /** @internal */
  abstract readonly params: Params<P>;

  getFeaturesCol(): string {
    return this.params.get('featuresCol');
  }

  getLabelCol(): string {
    return this.params.get('labelCol');
  }

  getPredictionCol(): string {
    return this.params.get('predictionCol');
  }

  getFactorSize(): number {
    return this.params.get('factorSize');
  }

  getFitIntercept(): boolean {
    return this.params.get('fitIntercept');
  }

  getFitLinear(): boolean {
    return this.params.get('fitLinear');
  }

  getRegParam(): number {
    return this.params.get('regParam');
  }

  getMiniBatchFraction(): number {
    return this.params.get('miniBatchFraction');
  }

  getInitStd(): number {
    return this.params.get('initStd');
  }

  getMaxIter(): number {
    return this.params.get('maxIter');
  }

  getStepSize(): number {
    return this.params.get('stepSize');
  }

  getTol(): number {
    return this.params.get('tol');
  }

  getSolver(): 'adamW' | 'gd' {
    return this.params.get('solver');
  }

  getSeed(): number | bigint {
    return this.params.get('seed');
  }

  /** A line for each param, with its meaning, its default and its current value. */
  explainParams(): string {
    return this.params.explain();
  }
}

/** The setters, which only estimators have. Each changes the estimator, and returns it. */
export abstract class SetsFMParams<P extends FMRegressorParams> extends HasFMParams<P> {
  /** @internal */
  abstract override params: Params<P>;

  setFeaturesCol(value: string): this {
    return this.set('featuresCol', value);
  }

  setLabelCol(value: string): this {
    return this.set('labelCol', value);
  }

  setPredictionCol(value: string): this {
    return this.set('predictionCol', value);
  }

  setFactorSize(value: number): this {
    return this.set('factorSize', value);
  }

  setFitIntercept(value: boolean): this {
    return this.set('fitIntercept', value);
  }

  setFitLinear(value: boolean): this {
    return this.set('fitLinear', value);
  }

  setRegParam(value: number): this {
    return this.set('regParam', value);
  }

  setMiniBatchFraction(value: number): this {
    return this.set('miniBatchFraction', value);
  }

  setInitStd(value: number): this {
    return this.set('initStd', value);
  }

  setMaxIter(value: number): this {
    return this.set('maxIter', value);
  }

  setStepSize(value: number): this {
    return this.set('stepSize', value);
  }

  setTol(value: number): this {
    return this.set('tol', value);
  }

  setSolver(value: 'adamW' | 'gd'): this {
    return this.set('solver', value);
  }

  setSeed(value: number | bigint): this {
    return this.set('seed', value);
  }

  /** @internal */
  protected set<Name extends keyof P & string>(name: Name, value: P[Name]): this {
    this.params = this.params.set(name, value);
    return this;
  }
}
