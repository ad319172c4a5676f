import { type ClassifierParams, classScores, softmaxOfRows } from '../../ml/class-scores.js';
import { Classifier } from '../../ml/classifier.js';
import type { FeatureRows } from '../../ml/feature-rows.js';
import { overflowError } from '../../ml/linear-weights.js';
import type { Params } from '../../ml/params.js';
import type { Scores } from '../../ml/predictor.js';
import { savedForm } from '../../ml/saved.js';
import { addScaled } from '../../ml/solvers/vectors.js';

/** A network's shape and weights, as Spark has them. */
export interface Network {
  /** The count of units in each layer: the features first, and the classes last. */
  readonly layers: readonly number[];
  /** For each layer after the first: for each of its inputs a weight to each unit, and then each unit's bias. */
  readonly weights: Float64Array;
}

/** How many weights a network of this shape has. */
export function weightCount(layers: readonly number[]): number {
  return layers.slice(1).reduce((count, units, before) => count + (layers[before] + 1) * units, 0);
}

/** A multilayer perceptron that was trained in Spark: sigmoid layers, then a softmax. It only scores; `load` gives one. */
export class MultilayerPerceptronClassificationModel extends Classifier<ClassifierParams> {
  readonly kind = 'MultilayerPerceptronClassificationModel';
  readonly #network: Network;
  /** The values of the units of each layer after the first, for one row. */
  readonly #units: readonly Float64Array[];

  /** @internal */
  constructor(uid: string, params: Params<ClassifierParams>, network: Network) {
    const { layers } = network;
    super(uid, params, layers[0], layers[layers.length - 1]);
    this.#network = network;
    this.#units = layers.slice(1).map((count) => new Float64Array(count));
    Object.freeze(this);
  }

  /** The count of units in each layer: the features first, and the classes last. */
  getLayers(): number[] {
    return [...this.#network.layers];
  }

  /** @internal */
  score(rows: FeatureRows): Scores {
    const { numClasses } = this;
    const raws = new Float64Array(rows.numRows * numClasses);
    for (let row = 0; row < rows.numRows; row++) {
      const last = this.#forward(rows, row);
      for (let at = 0; at < numClasses; at++) {
        if (!Number.isFinite(last[at])) throw overflowError(row);
        raws[row * numClasses + at] = last[at];
      }
    }
    return classScores(raws, softmaxOfRows(raws, numClasses), numClasses, this.params.values.thresholds);
  }

  /** A model with the same uid and weights. `extra` can rename columns and set thresholds. */
  copy(extra?: Partial<ClassifierParams>): MultilayerPerceptronClassificationModel {
    return new MultilayerPerceptronClassificationModel(this.uid, this.params.with(extra), this.#network);
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    const weights = Array.from(this.#network.weights);
    return savedForm(this, { params: this.params.all(), layers: this.getLayers(), weights }, 2);
  }

  /** The last layer for one row, before its softmax. The array is used again for the next row. */
  #forward({ indptr, indices, values }: FeatureRows, row: number): Float64Array {
    const { layers, weights } = this.#network;
    let units = this.#units[0].fill(0);
    for (let cell = indptr[row]; cell < indptr[row + 1]; cell++)
      addScaled(units, values[cell], weights, indices[cell] * units.length);
    let start = layers[0] * units.length;
    addScaled(units, 1, weights, start);
    for (let layer = 1; layer < this.#units.length; layer++) {
      const inputs = units;
      start += inputs.length;
      units = this.#units[layer].fill(0);
      for (let input = 0; input < inputs.length; input++, start += units.length)
        addScaled(units, 1 / (1 + Math.exp(-inputs[input])), weights, start);
      addScaled(units, 1, weights, start);
    }
    return units;
  }
}
