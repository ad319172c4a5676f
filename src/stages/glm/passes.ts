// What the solver asks of the rows, and what it gets back.
//
// The solver never sees a row. It is a generator, which yields a `Pass` and is resumed with one result from each thread
// that took part. So the same code fits a table in memory, batches, shares of rows on workers, and files:
//
//     solver                    whoever holds the rows
//     survey              -->   checks each row, and counts; may pack the rows for the later passes
//     sums, at some       -->   computes each row's weight and residual, and adds up their cross products
//       coefficients
//     ... until it has converged
import { formatCount, RFormulaError } from '../../errors.js';
import type { SumKind } from '../../kernel/regression-tile.js';
import { addTriangle } from '../../ml/solvers/triangle.js';
import type { Design } from './design.js';

/** The first pass over the rows of a design. Rows that were packed for an earlier design are then of no use. */
export interface SurveyPass {
  readonly kind: 'survey';
  readonly design: Design;
}

/** What a survey finds. All but the first four figures are over the rows whose weight is above 0. */
export interface Survey {
  rowsRead: number;
  /** The rows that were not skipped. */
  rowsKept: number;
  /** For each code slot, a 1 for each level that some row has. */
  readonly usedLevels: Uint8Array[];
  /** For each number slot, the sum of its squares. It is above 0 unless every number is 0, even if they underflow. */
  readonly squares: Float64Array;
  rowsWeighted: number;
  weightSum: number;
  /** The sum of the responses times their weights. */
  responseSum: number;
  /** The part of the log-likelihood that no coefficient changes. See likelihood.ts. */
  likelihoodTerm: number;
  /** Whether every response is 0 or 1. */
  isBinary: boolean;
  /** Whether every weight is a whole number. */
  hasWholeWeights: boolean;
  /** Whether any row, even of weight 0, has more than one trial. If not, R's likelihood takes weights for trials. */
  hasManyTrials: boolean;
  /** Whether some count that the family takes to be whole is not. */
  hasFractions: boolean;
  /**
   * A typical value of each dense feature, from the rows that start at `row`. Later passes subtract it, for precision.
   */
  sample?: { readonly row: number; readonly centres: Float64Array };
}

/** Any later pass. Its coefficients are those of the centred features. */
export interface SumsPass {
  readonly kind: 'sums';
  readonly centres: Float64Array;
  readonly isBinary: boolean;
  /** If absent, each row's mean is the family's starting one. */
  readonly coefficients: Float64Array | undefined;
  readonly sums?: SumKind;
  /** If given, the features times these numbers take the place of the working response. */
  readonly direction?: Float64Array;
  /** Asks for `pearson` and `logLik`. As in R, the former takes its weights from the iteration before the last. */
  readonly final?: { readonly previous: Float64Array | undefined } & Pick<Survey, 'hasManyTrials'>;
  /** Asks for `residuals`. */
  readonly keepsResiduals?: boolean;
  /** Asks for `fittedSquares`, as distances from this number. */
  readonly fittedCentre?: number;
}

/** What a pass adds up. */
export interface Sums {
  rows: number;
  deviance: number;
  /** Whether every linear predictor and mean is one that the link and the family allow. */
  isValid: boolean;
  minEta: number;
  maxEta: number;
  /** The largest size of the features times `direction`. */
  maxAlongDirection: number;
  /** The sum of the squared Pearson residuals. */
  pearson: number;
  /** The binomial log-likelihood. */
  logLik: number;
  fittedSquares: number;
  /** The sums that were asked for, as `RegressionTile.readSums` gives them. */
  cells?: Float64Array;
  /** Each row's working residual, times the square root of its working weight. */
  residuals?: number[];
}

export type Pass = SurveyPass | SumsPass;
export type PassResult = Survey | Sums;
/** Work that needs passes over the rows. */
export type Steps<T> = Generator<Pass, T, readonly PassResult[]>;

/** Runs a survey, and merges the threads' findings. */
export function* surveyRows(design: Design): Steps<Survey> {
  const [total, ...others] = (yield { kind: 'survey', design }) as Survey[];
  for (const part of others) {
    for (const key of ['rowsRead', 'rowsKept', 'rowsWeighted', 'weightSum', 'responseSum', 'likelihoodTerm'] as const)
      total[key] += part[key];
    total.isBinary &&= part.isBinary;
    total.hasWholeWeights &&= part.hasWholeWeights;
    total.hasManyTrials ||= part.hasManyTrials;
    total.hasFractions ||= part.hasFractions;
    for (const [slot, used] of total.usedLevels.entries())
      for (let code = 0; code < used.length; code++) used[code] |= part.usedLevels[slot][code];
    for (const [slot, squares] of part.squares.entries()) total.squares[slot] += squares;
    if (part.sample && part.sample.row < (total.sample?.row ?? Infinity)) total.sample = part.sample;
  }
  return total;
}

/** Runs a pass, and adds up the threads' sums. It throws unless they saw as many rows as the survey kept. */
export function* sumRows(pass: SumsPass, rowsKept: number): Steps<Sums> {
  const [total, ...others] = (yield pass) as Sums[];
  for (const part of others) {
    for (const key of ['rows', 'deviance', 'pearson', 'logLik', 'fittedSquares'] as const) total[key] += part[key];
    total.isValid &&= part.isValid;
    total.minEta = Math.min(total.minEta, part.minEta);
    total.maxEta = Math.max(total.maxEta, part.maxEta);
    total.maxAlongDirection = Math.max(total.maxAlongDirection, part.maxAlongDirection);
    total.residuals = total.residuals?.concat(part.residuals ?? []);
    const [cells, added] = [total.cells, part.cells];
    if (!cells || !added) continue;
    if (pass.sums === 'triangle') addTriangle(cells, added, pass.centres.length + 1);
    else if (pass.sums === 'preciseGradient') addPrecisely(cells, added);
    else for (let at = 0; at < cells.length; at++) cells[at] += added[at];
  }
  if (total.rows === rowsKept) return total;
  const message = `A regression reads its rows more than once, but they changed: there were ${formatCount(rowsKept)} and then ${formatCount(total.rows)}. Pass batches that start afresh each time they are iterated.`;
  throw new RFormulaError('INVALID_PARAM', message);
}

/** Adds sums that are followed by their rounding errors, and adds the errors that this makes to those. */
function addPrecisely(cells: Float64Array, added: Float64Array): void {
  for (let at = 0, size = cells.length / 2; at < size; at++) {
    const total = cells[at] + added[at];
    const part = total - cells[at];
    cells[size + at] += added[size + at] + (cells[at] - (total - part) + (added[at] - part));
    cells[at] = total;
  }
}
