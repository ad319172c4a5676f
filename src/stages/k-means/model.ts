import type { FeatureRows } from '../../ml/feature-rows.js';
import { Params } from '../../ml/params.js';
import { Predictor, type PredictorOutput, type PredictorParams, type Scores } from '../../ml/predictor.js';
import { savedForm } from '../../ml/saved.js';
import { COLUMN_PARAMS } from '../../ml/shared-params.js';
import type { Centers, DistanceMeasure } from './centers.js';

export const DEFAULT_K_MEANS_PARAMS = new Params<PredictorParams>(COLUMN_PARAMS);

/**
 * Clusters that Spark's `KMeans` found. Its prediction is the number of the nearest, as an integer. There is no label
 * to compare that with, so `evaluate` throws `UNSUPPORTED`.
 */
export class KMeansModel extends Predictor<PredictorParams, never> {
  readonly kind = 'KMeansModel';
  readonly #centers: Centers;

  /** @internal */
  constructor(uid: string, params: Params<PredictorParams>, centers: Centers) {
    super(uid, params, centers.vectors[0].length);
    this.#centers = centers;
    Object.freeze(this);
  }

  /** The centre of each cluster. */
  clusterCenters(): number[][] {
    return this.#centers.vectors.map((vector) => [...vector]);
  }

  getDistanceMeasure(): DistanceMeasure {
    return this.#centers.distanceMeasure;
  }

  /** @internal */
  override get predictsLabel(): boolean {
    return false;
  }

  /** @internal */
  protected outputs(): PredictorOutput[] {
    return [{ name: 'prediction', isInteger: true, numClasses: this.#centers.vectors.length }];
  }

  /** @internal */
  score(rows: FeatureRows): Scores {
    return { prediction: this.#centers.nearest(rows, this.getFeaturesCol()) };
  }

  /** A model with the same uid and centres. `extra` can rename columns. */
  copy(extra?: Partial<PredictorParams>): KMeansModel {
    return new KMeansModel(this.uid, this.params.with(extra), this.#centers);
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    const learned = { distanceMeasure: this.getDistanceMeasure(), centers: this.clusterCenters() };
    return savedForm(this, { params: this.params.all(), ...learned }, 2);
  }
}
