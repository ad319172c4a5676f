// A classifier of two classes gives each row one raw score: the log-odds of class 1. The rest follows from it.
import type { NewColumn } from '../columns/table-parts.js';
import { vectorColumn } from './output-columns.js';
import { denseVector, type PipelineRow } from './pipeline-row.js';
import { type ScoredClasses, scoredLogOdds } from './scored-rows.js';

/** One for each class, if set. The prediction is then the class with the largest probability over its threshold. */
export type Thresholds = readonly number[] | undefined;

const NUM_CLASSES = 2;

/** The probabilities of class 0 and class 1. */
export function probabilitiesOf(raw: number): [number, number] {
  const probability = 1 / (1 + Math.exp(-raw));
  return [1 - probability, probability];
}

/** The predicted class, 0 or 1. As in Spark, a tie goes to class 0, and a class whose ratio is 0/0 loses. */
export function classOf(raw: number, thresholds: Thresholds): number {
  if (!thresholds) return raw > 0 ? 1 : 0;
  const [first, second] = probabilitiesOf(raw).map((probability, index) => probability / thresholds[index]);
  return second > first || Number.isNaN(first) ? 1 : 0;
}

/** The two vector columns that Spark's classifiers add: `[-raw, raw]` and `[1 - p, p]`. */
export function scoreColumns(rawPredictionCol: string, probabilityCol: string, raws: Float64Array): NewColumn[] {
  const column = (name: string, pairOf: (raw: number) => [number, number]): NewColumn => {
    const values = new Float64Array(NUM_CLASSES * raws.length);
    for (let row = 0, at = 0; row < raws.length; row++, at += NUM_CLASSES)
      [values[at], values[at + 1]] = pairOf(raws[row]);
    return vectorColumn(name, values, NUM_CLASSES);
  };
  return [column(rawPredictionCol, (raw) => [-raw, raw]), column(probabilityCol, probabilitiesOf)];
}

/** Adds the same two vectors to a single row. */
export function setScoreCells(row: PipelineRow, rawPredictionCol: string, probabilityCol: string, raw: number): void {
  row.set(rawPredictionCol, denseVector(Float64Array.of(-raw, raw)));
  row.set(probabilityCol, denseVector(new Float64Array(probabilitiesOf(raw))));
}

/** The rows as metrics take them, from each one's raw score and its label, 0 or 1. */
export function scoredRaws(raws: Float64Array, labels: Float64Array, thresholds: Thresholds): ScoredClasses {
  return scoredLogOdds(
    labels,
    raws.map((raw) => classOf(raw, thresholds)),
    raws,
  );
}
