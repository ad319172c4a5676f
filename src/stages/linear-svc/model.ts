import { rule } from '../../encode/option-rules.js';
import { opposedPairs, rawClassifierOutputs } from '../../ml/class-scores.js';
import type { FeatureRows } from '../../ml/feature-rows.js';
import { frozenWeights, marginsOf, savedWeights, type Weights } from '../../ml/linear-weights.js';
import type { ClassifierMetrics, WithBaseline } from '../../ml/metrics.js';
import { Params } from '../../ml/params.js';
import { Predictor, type PredictorOutput, type PredictorParams, type Scores } from '../../ml/predictor.js';
import { savedForm, savedNumber } from '../../ml/saved.js';
import { COLUMN_PARAMS, SCORE_COLUMN_PARAMS } from '../../ml/shared-params.js';

/** The params of `LinearSVCModel`. */
export interface LinearSVCParams extends PredictorParams {
  rawPredictionCol: string;
  /** The model predicts 1 where the margin is above this; 0 by default. It may be infinite. */
  threshold: number;
}

export const DEFAULT_LINEAR_SVC_PARAMS = new Params<LinearSVCParams>({
  ...COLUMN_PARAMS,
  rawPredictionCol: SCORE_COLUMN_PARAMS.rawPredictionCol,
  threshold: {
    doc: 'the model predicts 1 above this margin',
    default: 0,
    rule: rule('a number', (value) => typeof value === 'number' && !Number.isNaN(value)),
  },
});

/** A linear support vector machine that was trained in Spark. It gives no probabilities; `load` gives one. */
export class LinearSVCModel extends Predictor<LinearSVCParams, WithBaseline<ClassifierMetrics>> {
  readonly kind = 'LinearSVCModel';
  readonly numClasses = 2;
  readonly #weights: Weights;

  /** @internal */
  constructor(uid: string, params: Params<LinearSVCParams>, weights: Weights) {
    super(uid, params, weights.coefficients[0].length);
    this.#weights = frozenWeights(weights);
    Object.freeze(this);
  }

  /** A coefficient for each feature. */
  get coefficients(): readonly number[] {
    return this.#weights.coefficients[0];
  }

  get intercept(): number {
    return this.#weights.intercepts[0];
  }

  /** @internal */
  get weights(): Weights {
    return this.#weights;
  }

  getThreshold(): number {
    return this.params.get('threshold');
  }

  /** @internal */
  protected outputs(): PredictorOutput[] {
    return rawClassifierOutputs(this.numClasses);
  }

  /** @internal */
  score(rows: FeatureRows): Scores {
    const [margins, threshold] = [marginsOf(this.#weights, rows), this.getThreshold()];
    return { rawPrediction: opposedPairs(margins), prediction: margins.map((margin) => Number(margin > threshold)) };
  }

  /** A model with the same uid and weights. `extra` can rename columns and set the threshold. */
  copy(extra?: Partial<LinearSVCParams>): LinearSVCModel {
    return new LinearSVCModel(this.uid, this.params.with(extra), this.#weights);
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    const params = { ...this.params.all(), threshold: savedNumber(this.getThreshold()) };
    return savedForm(this, { params, weights: savedWeights(this.#weights) }, 2);
  }
}
