import type { ColumnUse } from '../../ml/column-use.js';
import { predictorColumnUse } from '../../ml/column-use.js';
import { Params } from '../../ml/params.js';
import { savedForm } from '../../ml/saved.js';
import { COLUMN_PARAMS } from '../../ml/shared-params.js';
import { savedWeights, type Weights } from './weights.js';

/** The params of `LinearRegressionModel`. An output column with an empty name is left out. */
export interface LinearRegressionParams {
  featuresCol: string;
  labelCol: string;
  predictionCol: string;
}

export const DEFAULT_LINEAR_PARAMS = new Params<LinearRegressionParams>(COLUMN_PARAMS);

/** What the two linear models share. They are immutable. */
export abstract class LinearModel<P extends LinearRegressionParams> {
  abstract readonly kind: string;
  readonly uid: string;
  readonly numFeatures: number;
  readonly #params: Params<P>;
  readonly #weights: Weights;

  /** @internal */
  protected constructor(uid: string, params: Params<P>, weights: Weights) {
    this.uid = uid;
    this.numFeatures = weights.coefficients[0].length;
    this.#params = params;
    this.#weights = weights;
    for (const array of [weights.intercepts, weights.coefficients, ...weights.coefficients]) Object.freeze(array);
  }

  /** @internal */
  get params(): Params<P> {
    return this.#params;
  }

  /** @internal */
  get weights(): Weights {
    return this.#weights;
  }

  /** @internal */
  get columnUse(): ColumnUse {
    return predictorColumnUse(this.#params.all(), this.numFeatures);
  }

  getFeaturesCol(): string {
    return this.#params.get('featuresCol');
  }

  getLabelCol(): string {
    return this.#params.get('labelCol');
  }

  getPredictionCol(): string {
    return this.#params.get('predictionCol');
  }

  /** A line for each param, with its meaning, its default and its current value. */
  explainParams(): string {
    return this.#params.explain();
  }

  toString(): string {
    return `${this.kind}: uid=${this.uid}, numFeatures=${this.numFeatures}`;
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    return savedForm(this, { params: this.#params.all(), weights: savedWeights(this.#weights) });
  }
}
