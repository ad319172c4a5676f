// The base of predictors that give a probability for each class.

import { type ClassifierParams, checkThresholdCount, classifierOutputs } from './class-scores.js';
import type { ClassifierMetrics, WithBaseline } from './metrics.js';
import { Params, type ParamTable } from './params.js';
import { Predictor, type PredictorOutput } from './predictor.js';
import { checkOneArgument } from './second-argument.js';
import { COLUMN_PARAMS, SCORE_COLUMN_PARAMS, THRESHOLDS_PARAM } from './shared-params.js';

export const CLASSIFIER_PARAMS: ParamTable<ClassifierParams> = {
  ...COLUMN_PARAMS,
  ...SCORE_COLUMN_PARAMS,
  ...THRESHOLDS_PARAM,
};

export const DEFAULT_CLASSIFIER_PARAMS = new Params(CLASSIFIER_PARAMS);

/** A model that gives each row a raw score and a probability for each class, and then the number of one class. */
export abstract class Classifier<P extends ClassifierParams> extends Predictor<P, WithBaseline<ClassifierMetrics>> {
  readonly numClasses: number;

  /** @internal */
  protected constructor(uid: string, params: Params<P>, numFeatures: number, numClasses: number) {
    super(uid, params, numFeatures);
    this.numClasses = numClasses;
    checkThresholdCount(params.values.thresholds, numClasses);
  }

  getRawPredictionCol(): string {
    return this.params.get('rawPredictionCol');
  }

  getProbabilityCol(): string {
    return this.params.get('probabilityCol');
  }

  getThresholds(): readonly number[] | undefined {
    return this.params.find('thresholds');
  }

  /** The probability of each class for one feature vector. */
  predictProbability(features: ArrayLike<number>): number[] {
    checkOneArgument('predictProbability', arguments);
    return [...(this.scoreVector(features).probability as Float64Array)];
  }

  /** @internal */
  protected outputs(): PredictorOutput[] {
    return classifierOutputs(this.numClasses);
  }
}
