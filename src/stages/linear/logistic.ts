import type { Table } from 'apache-arrow';
import type { Data } from '../../columns/frame.js';
import { allRows } from '../../columns/matrix.js';
import { toFrame } from '../../columns/to-frame.js';
import { rule } from '../../encode/option-rules.js';
import { RFormulaError } from '../../errors.js';
import { evaluateClassifier } from '../../ml/evaluate.js';
import type { ClassifierMetrics, WithBaseline } from '../../ml/metrics.js';
import { classIndexColumn, vectorColumn, withOutputs } from '../../ml/output-columns.js';
import { checkOutputNames } from '../../ml/output-names.js';
import { Params } from '../../ml/params.js';
import { COLUMN_PARAMS, FROM_ZERO, SCORE_COLUMN_PARAMS } from '../../ml/shared-params.js';
import { LinearModel, type LinearRegressionParams } from './linear-model.js';
import { marginsOf, marginsOfVector, type Weights } from './weights.js';

/** The params of `LogisticRegressionModel`. */
export interface LogisticRegressionParams extends LinearRegressionParams {
  rawPredictionCol: string;
  probabilityCol: string;
  /** A binary model predicts 1 above this probability, unless `thresholds` is set; 0.5 by default. */
  threshold: number;
  /** One for each class. The prediction is the class with the largest probability over its threshold. */
  thresholds: readonly number[] | undefined;
}

export const DEFAULT_LOGISTIC_PARAMS = new Params<LogisticRegressionParams>({
  ...COLUMN_PARAMS,
  ...SCORE_COLUMN_PARAMS,
  threshold: {
    doc: 'a binary model predicts 1 above this probability',
    default: 0.5,
    rule: rule('a number from 0 to 1', (value) => FROM_ZERO.accepts(value) && (value as number) <= 1),
  },
  thresholds: {
    doc: 'the prediction is the class with the largest probability over its threshold',
    rule: rule(
      'numbers from 0 up, of which at most one is 0',
      (value) =>
        Array.isArray(value) && [...value].every(FROM_ZERO.accepts) && value.indexOf(0) === value.lastIndexOf(0),
    ),
  },
});

/** A binary or multinomial logistic regression that was trained in Spark. It only scores; `load` gives one. */
export class LogisticRegressionModel extends LinearModel<LogisticRegressionParams> {
  readonly kind = 'LogisticRegressionModel';

  /** @internal */
  static of(uid: string, params: Params<LogisticRegressionParams>, weights: Weights): LogisticRegressionModel {
    const model = new LogisticRegressionModel(uid, params, weights);
    if ((model.getThresholds()?.length ?? model.numClasses) !== model.numClasses)
      throw new RFormulaError('INVALID_PARAM', `thresholds needs a number for each of ${model.numClasses} classes.`);
    Object.freeze(model);
    return model;
  }

  get numClasses(): number {
    return Math.max(2, this.weights.intercepts.length);
  }

  /** For each class, a coefficient for each feature. A binary model has only the row of class 1. */
  get coefficientMatrix(): readonly (readonly number[])[] {
    return this.weights.coefficients;
  }

  /** An intercept for each row of `coefficientMatrix`. */
  get interceptVector(): readonly number[] {
    return this.weights.intercepts;
  }

  /** A coefficient for each feature. It is undefined for a multinomial model. */
  get coefficients(): readonly number[] | undefined {
    return this.#isBinary() ? this.weights.coefficients[0] : undefined;
  }

  /** The intercept. It is undefined for a multinomial model. */
  get intercept(): number | undefined {
    return this.#isBinary() ? this.weights.intercepts[0] : undefined;
  }

  getRawPredictionCol(): string {
    return this.params.get('rawPredictionCol');
  }

  getProbabilityCol(): string {
    return this.params.get('probabilityCol');
  }

  /** The probability above which a binary model predicts 1. It follows from `thresholds`, if that is set. */
  getThreshold(): number {
    const thresholds = this.getThresholds();
    return thresholds?.length === 2 ? 1 / (1 + thresholds[0] / thresholds[1]) : this.params.get('threshold');
  }

  getThresholds(): readonly number[] | undefined {
    return this.params.find('thresholds');
  }

  /** The input's columns, then `rawPrediction`, `probability` and `prediction`. */
  transform(data: Data): Table {
    const frame = toFrame(data);
    const { featuresCol, rawPredictionCol, probabilityCol, predictionCol } = this.params.all();
    checkOutputNames(frame, { rawPredictionCol, probabilityCol, predictionCol });
    const { raws, probabilities, classes } = this.#score(marginsOf(this.weights, frame, featuresCol));
    return withOutputs(frame, allRows(frame.numRows), [
      vectorColumn(rawPredictionCol, raws, this.numClasses),
      vectorColumn(probabilityCol, probabilities, this.numClasses),
      classIndexColumn(predictionCol, classes, this.numClasses),
    ]);
  }

  /** The class, from 0, of one feature vector. */
  predict(features: ArrayLike<number>): number {
    return this.#score(marginsOfVector(this.weights, features, this.getFeaturesCol())).classes[0];
  }

  /** The probability of each class for one feature vector. */
  predictProbability(features: ArrayLike<number>): number[] {
    return [...this.#score(marginsOfVector(this.weights, features, this.getFeaturesCol())).probabilities];
  }

  /** Measures the model on data with the features and label columns. */
  evaluate(data: Data): WithBaseline<ClassifierMetrics> {
    return evaluateClassifier(this, data);
  }

  /** @internal */
  get rawIsLogOdds(): boolean {
    return this.#isBinary();
  }

  /** A model with the same uid and weights. `extra` can rename columns. As in Spark, a `threshold` clears `thresholds`. */
  copy(extra?: Partial<LogisticRegressionParams>): LogisticRegressionModel {
    const { thresholds, ...others } = this.params.values;
    const kept = extra?.threshold === undefined ? this.params : DEFAULT_LOGISTIC_PARAMS.with(others);
    return LogisticRegressionModel.of(this.uid, kept.with(extra), this.weights);
  }

  #isBinary(): boolean {
    return this.weights.intercepts.length === 1;
  }

  #score(margins: Float64Array): Scores {
    return this.#isBinary()
      ? binaryScores(margins, this.getThreshold())
      : multinomialScores(margins, this.numClasses, this.getThresholds());
  }
}

/** The values of the three output columns. `raws` and `probabilities` have a number for each class, row after row. */
type Scores = Record<'raws' | 'probabilities' | 'classes', Float64Array>;

function binaryScores(margins: Float64Array, threshold: number): Scores {
  const [raws, probabilities] = [new Float64Array(2 * margins.length), new Float64Array(2 * margins.length)];
  for (let row = 0; row < margins.length; row++) {
    raws[2 * row] = -margins[row];
    raws[2 * row + 1] = margins[row];
    probabilities[2 * row] = 1 / (1 + Math.exp(margins[row]));
    probabilities[2 * row + 1] = 1 - probabilities[2 * row];
  }
  const boundary = Math.log(threshold / (1 - threshold));
  return { raws, probabilities, classes: margins.map((margin) => Number(margin > boundary)) };
}

/** The softmax of each row's `width` raw scores. The largest is subtracted first, so that `exp` cannot overflow. */
function multinomialScores(raws: Float64Array, width: number, thresholds: readonly number[] | undefined): Scores {
  const probabilities = new Float64Array(raws.length);
  const classes = new Float64Array(raws.length / width).map((_, row) => {
    const [own, shares] = [raws, probabilities].map((all) => all.subarray(row * width, (row + 1) * width));
    const top = argmax(own);
    let sum = 0;
    for (let at = 0; at < width; at++) {
      shares[at] = at === top ? 1 : Math.exp(own[at] - own[top]);
      sum += shares[at];
    }
    for (let at = 0; at < width; at++) shares[at] /= sum;
    return thresholds ? argmax(shares.map((share, at) => share / thresholds[at])) : top;
  });
  return { raws, probabilities, classes };
}

/** The index of the largest value. The first of equals wins, and NaN never does. */
function argmax(values: Float64Array): number {
  let [place, largest] = [0, Number.NEGATIVE_INFINITY];
  for (let at = 0; at < values.length; at++) if (values[at] > largest) [place, largest] = [at, values[at]];
  return place;
}
