import type { Data, Frame } from '../../columns/frame.js';
import { toFrame } from '../../columns/to-frame.js';
import type { Rule } from '../../encode/option-rules.js';
import { checkOptions, checkValue, FUNCTION, oneOf, rule } from '../../encode/option-rules.js';
import { formatCount, quote, RFormulaError } from '../../errors.js';
import { HANDLE_INVALID_MODES, type Label } from '../../fit/spec.js';
import { formulaError } from '../../formula/formula-error.js';
import { parseFormula } from '../../formula/parse.js';
import { newUid, type Params, TEXT } from '../../ml/params.js';
import { noRowsError, oneClassError } from '../../ml/row-checks.js';
import { RFormula } from '../rformula/estimator.js';
import { checkKnownClasses, formulaRows } from '../rformula/feature-rows.js';
import type { RFormulaModel } from '../rformula/model.js';
import { FormulaFMClassificationModel } from './formula-model.js';
import { FMClassificationModel } from './models.js';
import {
  CLASSIFIER_TRAINING,
  DEFAULT_CLASSIFIER_PARAMS,
  type FMClassifierParams,
  THRESHOLDS,
  type TrainingParams,
} from './params.js';
import { type Trained, type Training, train } from './trainer.js';

/** The options of SparkR's `spark.fmClassifier`. The formula decides whether there is an intercept. */
export interface FMClassifierOptions extends Partial<Omit<TrainingParams, 'fitIntercept'>> {
  /** One for each class. A single `p` means `[1 - p, p]`: the second class is predicted above that probability. */
  thresholds?: number | readonly [number, number];
  /** As in `RFormula`; `'error'` by default. */
  handleInvalid?: 'error' | 'skip' | 'keep';
  /** Is called with each entry of `objectiveHistory` as it is made, with the count of steps taken before it. */
  onIteration?: (iteration: number, loss: number) => void;
}

const MAX_CLASSES_LISTED = 5;

/** The rule of each of `FMClassifierOptions`. */
export const FM_CLASSIFIER_RULES: Readonly<Record<string, Rule>> = {
  ...Object.fromEntries(
    Object.entries(CLASSIFIER_TRAINING).flatMap(([name, param]) =>
      name === 'fitIntercept' ? [] : [[name, param.rule]],
    ),
  ),
  thresholds: rule(`a probability, or ${THRESHOLDS.expected}`, (value) => THRESHOLDS.accepts(asPair(value))),
  handleInvalid: oneOf(...HANDLE_INVALID_MODES),
  onIteration: FUNCTION,
};

/**
 * SparkR's `spark.fmClassifier`: fits a formula, encodes the rows and trains a factorization machine, in one call.
 * The response has two classes of any type. They are ordered by frequency, so `probability[1]` is the rarer one's.
 *
 * @example
 * const model = fmClassifier(table, 'clicked ~ user + item', { stepSize: 0.05 });
 * const { accuracy } = model.evaluate(heldOut);
 */
export function fmClassifier(data: Data, formula: string, options?: FMClassifierOptions): FormulaFMClassificationModel {
  checkOptions(options, FM_CLASSIFIER_RULES);
  const frame = toFrame(data);
  const setup = new ClassifierSetup(formulaToFit(frame, formula, options).fit(data), options);
  const { encoder } = setup.formula;
  const rows = formulaRows(encoder, encoder.binder().bind(frame), 0, frame.numRows);
  checkKnownClasses(encoder, rows);
  return setup.model(train(rows, rows.numCols, setup.training));
}

/** The `RFormula` of a classifier, which always indexes its label. It throws if there is no response or no row. */
export function formulaToFit(frame: Frame, formula: string, options: FMClassifierOptions | undefined): RFormula {
  checkValue('formula', formula, TEXT);
  const { response, predictors } = parseFormula(formula);
  if (!response) {
    const message = 'A classifier needs a response on the left of "~", as in "clicked ~ country + hour".';
    throw formulaError('INVALID_LABEL', message, { text: formula, span: { start: 0, end: predictors.span.start } });
  }
  if (frame.numRows === 0) throw noRowsError(response.name);
  return new RFormula({ formula, forceIndexLabel: true, handleInvalid: options?.handleInvalid });
}

/** The steps around training, which one thread and the worker pool share: the checks before it, and the model after it. */
export class ClassifierSetup {
  readonly training: Training;
  private readonly params: Params<FMClassifierParams>;

  constructor(
    readonly formula: RFormulaModel,
    { thresholds, handleInvalid, onIteration, ...rest }: FMClassifierOptions = {},
  ) {
    checkTwoClasses(formula);
    this.params = DEFAULT_CLASSIFIER_PARAMS.with({
      ...rest,
      fitIntercept: formula.hasIntercept,
      thresholds: asPair(thresholds),
    });
    this.training = { ...this.params.all(), logistic: true, onIteration };
  }

  model(trained: Trained): FormulaFMClassificationModel {
    const uid = newUid('fmc');
    return FormulaFMClassificationModel.of(uid, this.formula, FMClassificationModel.of(uid, this.params, trained));
  }
}

/** Turns a single probability `p` into the thresholds `[1 - p, p]`, and leaves anything else as it is. */
function asPair<Other>(thresholds: number | Other): [number, number] | Other {
  return typeof thresholds === 'number' ? [1 - thresholds, thresholds] : thresholds;
}

function checkTwoClasses({ labels = [], encoder }: RFormulaModel): void {
  const { column, span } = encoder.spec.label as Label;
  if (labels.length === 0) throw noRowsError(column);
  if (labels.length === 1) throw oneClassError(column, labels[0]);
  if (labels.length === 2) return;
  const listed =
    labels.slice(0, MAX_CLASSES_LISTED).map(quote).join(', ') + (labels.length > MAX_CLASSES_LISTED ? ', …' : '');
  const message = `Column ${quote(column)} has ${formatCount(labels.length)} classes (${listed}), but the classifier takes two. Merge them, or use FMRegressor for a number.`;
  throw new RFormulaError('INVALID_LABEL', message, { column, span });
}
