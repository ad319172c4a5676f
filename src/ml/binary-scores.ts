// From raw scores to probabilities, classes and measures of fit.

/** How well a classifier does on some rows. */
export interface ClassifierMetrics {
  /** The mean negative log-likelihood. */
  logLoss: number;
  /** The share of rows predicted right, with the model's thresholds. */
  accuracy: number;
  /** Exact, with ties counted as half. NaN where the rows have only one class. */
  areaUnderROC: number;
}

export type Thresholds = readonly number[] | undefined;

export function probabilitiesOf(raw: number): [number, number] {
  const probability = 1 / (1 + Math.exp(-raw));
  return [1 - probability, probability];
}

/** A tie goes to class 0, and so does 0/0 for class 1. */
export function classOf(raw: number, thresholds: Thresholds): number {
  if (!thresholds) return raw > 0 ? 1 : 0;
  const [first, second] = probabilitiesOf(raw).map((probability, index) => probability / thresholds[index]);
  return second > first || Number.isNaN(first) ? 1 : 0;
}

export function classifierMetrics(raws: Float64Array, labels: Float64Array, thresholds: Thresholds): ClassifierMetrics {
  let [loss, right] = [0, 0];
  for (let row = 0; row < raws.length; row++) {
    const against = labels[row] === 1 ? -raws[row] : raws[row];
    loss += Math.max(against, 0) + Math.log1p(Math.exp(-Math.abs(against)));
    if (classOf(raws[row], thresholds) === labels[row]) right++;
  }
  return { logLoss: loss / raws.length, accuracy: right / raws.length, areaUnderROC: areaUnderROC(raws, labels) };
}

/** The share of pairs, of a row of class 1 and one of class 0, that the scores put in the right order. */
function areaUnderROC(raws: Float64Array, labels: Float64Array): number {
  const [negatives, positives] = [0, 1].map((label) => raws.filter((_, row) => labels[row] === label).sort());
  let [below, notAbove, pairs] = [0, 0, 0];
  for (const score of positives) {
    while (below < negatives.length && negatives[below] < score) below++;
    while (notAbove < negatives.length && negatives[notAbove] <= score) notAbove++;
    pairs += (below + notAbove) / 2;
  }
  return pairs / (negatives.length * positives.length);
}
