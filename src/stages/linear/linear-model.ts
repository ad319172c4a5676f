import { frozenWeights, savedWeights, type Weights } from '../../ml/linear-weights.js';
import { Params } from '../../ml/params.js';
import { Predictor } from '../../ml/predictor.js';
import { savedForm } from '../../ml/saved.js';
import { COLUMN_PARAMS } from '../../ml/shared-params.js';

/** The params of `LinearRegressionModel`. An output column with an empty name is left out. */
export interface LinearRegressionParams {
  /** The vector column that holds the features; `'features'` by default. */
  featuresCol: string;
  /** The column that holds the label; `'label'` by default. */
  labelCol: string;
  /** The column that the model adds for its prediction; `'prediction'` by default. */
  predictionCol: string;
}

export const DEFAULT_LINEAR_PARAMS = new Params<LinearRegressionParams>(COLUMN_PARAMS);

/** What the two linear models share. They are immutable. */
export abstract class LinearModel<P extends LinearRegressionParams, Figures> extends Predictor<P, Figures> {
  /** What fitting noticed, such as no convergence, each with its remedy. Notes are not saved. */
  readonly notes: readonly string[];
  readonly #weights: Weights;

  /** @internal */
  protected constructor(uid: string, params: Params<P>, weights: Weights, notes: readonly string[]) {
    super(uid, params, weights.coefficients[0].length);
    this.notes = Object.freeze([...notes]);
    this.#weights = frozenWeights(weights);
  }

  /** @internal */
  get weights(): Weights {
    return this.#weights;
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    return savedForm(this, { params: this.params.all(), weights: savedWeights(this.#weights) });
  }
}
