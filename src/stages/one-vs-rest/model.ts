import { largestOfRows, rawClassifierOutputs } from '../../ml/class-scores.js';
import type { FeatureRows } from '../../ml/feature-rows.js';
import type { ClassifierMetrics, WithBaseline } from '../../ml/metrics.js';
import { Params } from '../../ml/params.js';
import { Predictor, type PredictorOutput, type PredictorParams, type Scores } from '../../ml/predictor.js';
import { savedStages } from '../../ml/saved.js';
import { COLUMN_PARAMS, SCORE_COLUMN_PARAMS } from '../../ml/shared-params.js';
import type { StageBase } from '../../ml/stage.js';

/** The params of `OneVsRestModel`. */
export interface OneVsRestParams extends PredictorParams {
  rawPredictionCol: string;
}

export const DEFAULT_ONE_VS_REST_PARAMS = new Params<OneVsRestParams>({
  ...COLUMN_PARAMS,
  rawPredictionCol: SCORE_COLUMN_PARAMS.rawPredictionCol,
});

/** A classifier that tells one class, its class 1, from all the others. */
export interface ClassScorer {
  readonly model: StageBase & { readonly numFeatures: number };
  readonly takesNonFinite: boolean;
  /** The raw score of class 1, for each row. */
  score(rows: FeatureRows): Float64Array;
}

/** A binary classifier for each class, trained in Spark. The class whose classifier is surest wins. `load` gives one. */
export class OneVsRestModel extends Predictor<OneVsRestParams, WithBaseline<ClassifierMetrics>> {
  readonly kind = 'OneVsRestModel';
  readonly numClasses: number;
  readonly #scorers: readonly ClassScorer[];

  /** @internal */
  constructor(uid: string, params: Params<OneVsRestParams>, scorers: readonly ClassScorer[]) {
    super(uid, params, scorers[0].model.numFeatures);
    this.numClasses = scorers.length;
    this.#scorers = scorers;
    Object.freeze(this);
  }

  /** The classifier of each class. */
  get models(): StageBase[] {
    return this.#scorers.map(({ model }) => model);
  }

  /** @internal */
  override get takesNonFinite(): boolean {
    return this.#scorers.every(({ takesNonFinite }) => takesNonFinite);
  }

  /** @internal */
  protected outputs(): PredictorOutput[] {
    return rawClassifierOutputs(this.numClasses);
  }

  /** @internal */
  score(rows: FeatureRows): Scores {
    const { numClasses } = this;
    const rawPrediction = new Float64Array(rows.numRows * numClasses);
    for (let own = 0; own < numClasses; own++) {
      const scores = this.#scorers[own].score(rows);
      for (let row = 0; row < scores.length; row++) rawPrediction[row * numClasses + own] = scores[row];
    }
    return { rawPrediction, prediction: largestOfRows(rawPrediction, numClasses) };
  }

  /** A model with the same uid and classifiers. `extra` can rename columns. */
  copy(extra?: Partial<OneVsRestParams>): OneVsRestModel {
    return new OneVsRestModel(this.uid, this.params.with(extra), this.#scorers);
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    return savedStages(this, this.models, { params: this.params.all() }, 2);
  }
}
