// Measures of how well a model's predictions match the labels. They add up batch by batch.
import { noRowsError } from './row-checks.js';
import { type ScoredClasses, type ScoredNumbers, type ScoredRows, scoredProbabilities } from './scored-rows.js';
import { type SortedCounts, ValueCounts } from './value-counts.js';

/** How well a classifier does on some rows. */
export interface ClassifierMetrics {
  /** The mean negative log-likelihood. Lower is better. It is NaN for a model that gives no probabilities. */
  logLoss: number;
  /** The share of rows predicted right, with the model's thresholds. */
  accuracy: number;
  /** The area under the ROC curve, with ties counted as half. It is NaN unless the model and the rows have two classes. */
  areaUnderROC: number;
}

/** How well a regression does on some rows. */
export interface RegressionMetrics {
  /** The root mean squared error, in the units of the label. */
  rmse: number;
  /** The mean absolute error, in the units of the label. */
  mae: number;
  /** The share of the label's variance that is explained. It is negative for a model that is worse than the mean. */
  rSquared: number;
}

/** A model's figures, beside those that need no model. */
export type WithBaseline<Figures> = Figures & {
  /** The same figures for always predicting the mean of these rows' labels, or the share of each class in them. */
  baseline: Figures;
};

/**
 * What `evaluate` returns: the figures of a classifier or of a regression, and their `baseline`. Every row counts once.
 *
 * @example
 * const { rmse, baseline } = model.evaluate(heldOut);
 * console.log(rmse, baseline.rmse);
 */
export type Metrics =
  | WithBaseline<ClassifierMetrics & { [Key in keyof RegressionMetrics]?: undefined }>
  | WithBaseline<RegressionMetrics & { [Key in keyof ClassifierMetrics]?: undefined }>;

/** The metrics of rows that are all in memory. It throws if there are none. */
export function metricsOf(rows: ScoredClasses): WithBaseline<ClassifierMetrics>;
export function metricsOf(rows: ScoredNumbers): WithBaseline<RegressionMetrics>;
export function metricsOf(rows: ScoredRows): Metrics;
export function metricsOf(rows: ScoredRows): Metrics {
  const accumulator = new MetricsAccumulator();
  accumulator.add(rows);
  return accumulator.metrics();
}

/** The most scores or labels that are kept as they are, for the two metrics that need them all. */
export const MAX_EXACT_ROWS = 2 ** 21;

/** Adds up the batches of rows that one model has scored. */
export class MetricsAccumulator {
  numRows = 0;
  private classes: ClassSums | undefined;
  private numbers: NumberSums | undefined;

  /** @param maxExactRows bounds the memory. Past it, two figures are close and not exact: see value-counts.ts. */
  constructor(private readonly maxExactRows = Number.POSITIVE_INFINITY) {}

  add(rows: ScoredRows): void {
    if (rows.labels.length === 0) return;
    this.numRows += rows.labels.length;
    if (rows.numClasses !== undefined) {
      this.addClasses(rows);
      return;
    }
    const { labels, predictions, areProbabilities } = rows;
    const mayBeClasses = areProbabilities && (this.classes !== undefined || this.numbers === undefined);
    this.numbers ??= new NumberSums(this.maxExactRows);
    this.numbers.add(rows);
    if (mayBeClasses && labels.every((label) => label === 0 || label === 1))
      this.addClasses(scoredProbabilities(labels, predictions));
    else this.classes = undefined;
  }

  private addClasses(rows: ScoredClasses): void {
    this.classes ??= new ClassSums(rows.numClasses, this.maxExactRows);
    this.classes.add(rows);
  }

  /** The metrics of all the rows so far. It throws if there are none. */
  metrics(): Metrics {
    const sums = this.classes ?? this.numbers;
    if (!sums) throw noRowsError();
    return sums.metrics(this.numRows);
  }
}

class NumberSums {
  private squaredErrors = 0;
  private absoluteErrors = 0;
  private count = 0;
  private mean = 0;
  private squaredDeviations = 0;
  private readonly labels: ValueCounts;

  constructor(maxExactRows: number) {
    this.labels = new ValueCounts(maxExactRows);
  }

  add({ labels, predictions }: ScoredNumbers): void {
    for (let row = 0; row < labels.length; row++) {
      const error = predictions[row] - labels[row];
      this.squaredErrors += error * error;
      this.absoluteErrors += Math.abs(error);
      // Welford's update keeps its digits where the labels are large and close together.
      const deviation = labels[row] - this.mean;
      this.mean += deviation / ++this.count;
      this.squaredDeviations += deviation * (labels[row] - this.mean);
    }
    this.labels.add(labels);
  }

  metrics(numRows: number): WithBaseline<RegressionMetrics> {
    const { values, counts } = this.labels.sorted();
    const absoluteDeviations = values.reduce((sum, value, at) => sum + counts[at] * Math.abs(value - this.mean), 0);
    const figures = (squares: number, absolutes: number): RegressionMetrics => ({
      rmse: Math.sqrt(squares / numRows),
      mae: absolutes / numRows,
      rSquared: this.squaredDeviations > 0 ? 1 - squares / this.squaredDeviations : Number.NaN,
    });
    return {
      ...figures(this.squaredErrors, this.absoluteErrors),
      baseline: figures(this.squaredDeviations, absoluteDeviations),
    };
  }
}

class ClassSums {
  private loss = 0;
  private numRight = 0;
  private readonly rowsByClass: Float64Array;
  private readonly scoresByClass: readonly ValueCounts[];

  constructor(numClasses: number, maxExactRows: number) {
    this.rowsByClass = new Float64Array(numClasses);
    this.scoresByClass = [new ValueCounts(maxExactRows), new ValueCounts(maxExactRows)];
  }

  add({ labels, predictions, losses, scores }: ScoredClasses): void {
    for (let row = 0; row < labels.length; row++) {
      this.rowsByClass[labels[row]]++;
      if (predictions[row] === labels[row]) this.numRight++;
      this.loss += losses ? losses[row] : Number.NaN;
    }
    if (scores) for (const [label, own] of this.scoresByClass.entries()) own.add(scoresOfClass(scores, labels, label));
  }

  metrics(numRows: number): WithBaseline<ClassifierMetrics> {
    const shares = this.rowsByClass.map((count) => count / numRows).filter((share) => share > 0);
    const area = areaUnderROC(this.scoresByClass[0].sorted(), this.scoresByClass[1].sorted());
    return {
      logLoss: this.loss / numRows,
      accuracy: this.numRight / numRows,
      areaUnderROC: area,
      baseline: {
        logLoss: shares.reduce((sum, share) => sum - share * Math.log(share), 0),
        accuracy: shares.reduce((largest, share) => Math.max(largest, share)),
        areaUnderROC: Number.isNaN(area) ? area : 1 / 2,
      },
    };
  }
}

/** The scores of the rows that have this label. One that is NaN cannot be ranked, and is left out. */
function scoresOfClass(scores: Float64Array, labels: Float64Array, label: number): Float64Array {
  const own = new Float64Array(scores.length);
  let count = 0;
  for (let row = 0; row < scores.length; row++)
    if (labels[row] === label && !Number.isNaN(scores[row])) own[count++] = scores[row];
  return own.subarray(0, count);
}

/** The share of pairs, of a row of class 1 and one of class 0, that the scores put in the right order. */
function areaUnderROC(negatives: SortedCounts, positives: SortedCounts): number {
  let [next, below, pairs] = [0, 0, 0];
  for (let at = 0; at < positives.values.length; at++) {
    const score = positives.values[at];
    while (next < negatives.values.length && negatives.values[next] < score) below += negatives.counts[next++];
    const tied = negatives.values[next] === score ? negatives.counts[next] : 0;
    pairs += positives.counts[at] * (below + tied / 2);
  }
  const total = ({ counts }: SortedCounts): number => counts.reduce((sum, count) => sum + count, 0);
  return pairs / (total(negatives) * total(positives));
}
