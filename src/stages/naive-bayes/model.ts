import { RFormulaError } from '../../errors.js';
import { type ClassifierParams, classScores, softmaxOfRows } from '../../ml/class-scores.js';
import { Classifier } from '../../ml/classifier.js';
import type { FeatureRows } from '../../ml/feature-rows.js';
import type { Params } from '../../ml/params.js';
import type { Scores } from '../../ml/predictor.js';
import { savedForm, savedNumber } from '../../ml/saved.js';
import { type NaiveBayesType, type NaiveBayesWeights, type RawScorer, rawScorerOf } from './likelihoods.js';

/** A naive Bayes classifier of any of Spark's four types. It only scores; `load` gives one. */
export class NaiveBayesModel extends Classifier<ClassifierParams> {
  readonly kind = 'NaiveBayesModel';
  readonly #weights: NaiveBayesWeights;
  readonly #rawScores: RawScorer;

  /** @internal */
  constructor(uid: string, params: Params<ClassifierParams>, weights: NaiveBayesWeights) {
    super(uid, params, weights.theta[0].length, weights.pi.length);
    this.#weights = weights;
    this.#rawScores = rawScorerOf(weights);
    Object.freeze(this);
  }

  /** @internal */
  get weights(): NaiveBayesWeights {
    return this.#weights;
  }

  getModelType(): NaiveBayesType {
    return this.#weights.modelType;
  }

  /** @internal */
  score(rows: FeatureRows): Scores {
    const { numClasses } = this;
    const raws = this.#rawScores(rows, this.getFeaturesCol());
    const probabilities = softmaxOfRows(raws, numClasses);
    for (let at = 0; at < raws.length; at++) {
      if (!Number.isNaN(raws[at] + probabilities[at])) continue;
      const row = Math.floor(at / numClasses);
      const message = `Row ${row}: naive Bayes gives it no probabilities. Either its values are too large, or the model was trained with no smoothing or no variance, and finds it impossible.`;
      throw new RFormulaError('DIVERGED', message, { row });
    }
    return classScores(raws, probabilities, numClasses, this.params.values.thresholds);
  }

  /** A model with the same uid and weights. `extra` can rename columns and set thresholds. */
  copy(extra?: Partial<ClassifierParams>): NaiveBayesModel {
    return new NaiveBayesModel(this.uid, this.params.with(extra), this.#weights);
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    return savedForm(this, { params: this.params.all(), weights: savedNaiveBayes(this.#weights) }, 2);
  }
}

/** The weights as they are saved. */
export function savedNaiveBayes({ modelType, pi, theta, sigma }: NaiveBayesWeights): object {
  const saved = (numbers: readonly number[]): unknown[] => numbers.map(savedNumber);
  return { modelType, pi: saved(pi), theta: theta.map(saved), sigma: sigma.map(saved) };
}
