// What metrics are computed from: each row's label beside what a model made of the row. It is plain data, so a worker
// can score a batch and send the result to the thread that adds them up.

interface Predicted {
  readonly labels: Float64Array;
  readonly predictions: Float64Array;
}

/** Rows that a regression has scored. Every label is finite. */
export interface ScoredNumbers extends Predicted {
  readonly numClasses?: undefined;
  /** Set by a binomial model. If all the labels turn out to be 0 or 1, it is measured as a classifier. */
  readonly areProbabilities?: boolean;
}

/** Rows that a classifier has scored. Labels and predictions are class numbers, from 0 and below `numClasses`. */
export interface ScoredClasses extends Predicted {
  readonly numClasses: number;
  /** The negative log of the probability given to each row's label. It is absent if the model gives no probabilities. */
  readonly losses?: Float64Array;
  /** With two classes, any number that grows with the odds of class 1. */
  readonly scores?: Float64Array;
}

export type ScoredRows = ScoredNumbers | ScoredClasses;

/** As in Spark, a smaller probability counts as this, so that one row cannot make the log loss infinite. */
const MIN_PROBABILITY = 1e-15;

/** The loss of a row whose label was given this probability. */
function lossOf(probability: number): number {
  return -Math.log(Math.max(probability, MIN_PROBABILITY));
}

/** The rows of any classifier, from its outputs. Each vector has `numClasses` numbers for a row. */
export function scoredClasses(
  labels: Float64Array,
  {
    prediction,
    probability,
    rawPrediction,
  }: { prediction: Float64Array; probability?: Float64Array; rawPrediction?: Float64Array },
  numClasses: number,
): ScoredClasses {
  const losses = probability && labels.map((label, row) => lossOf(probability[row * numClasses + label]));
  const pairs = numClasses === 2 ? (probability ?? rawPrediction) : undefined;
  return {
    numClasses,
    labels,
    predictions: prediction,
    losses,
    scores: pairs && labels.map((_, row) => pairs[2 * row + 1]),
  };
}

/** The rows of a classifier of two classes, from the log-odds of class 1. Labels and predictions are 0 or 1. */
export function scoredLogOdds(labels: Float64Array, predictions: Float64Array, logOdds: Float64Array): ScoredClasses {
  const losses = logOdds.map((odds, row) => {
    const against = labels[row] === 1 ? -odds : odds;
    // This is log(1 + exp(against)), in a form that cannot overflow.
    return Math.max(against, 0) + Math.log1p(Math.exp(-Math.abs(against)));
  });
  return { numClasses: 2, labels, predictions, losses, scores: logOdds };
}

/** The rows of a model that gives the probability of class 1, and predicts that class above one half. */
export function scoredProbabilities(labels: Float64Array, probabilities: Float64Array): ScoredClasses {
  return {
    numClasses: 2,
    labels,
    predictions: probabilities.map((probability) => Number(probability > 1 / 2)),
    losses: probabilities.map((probability, row) => lossOf(labels[row] === 1 ? probability : 1 - probability)),
    scores: probabilities,
  };
}
