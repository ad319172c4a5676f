import { askForTraining } from '../../advice.js';
import type { Data, Frame } from '../../columns/frame.js';
import { checkOptions, type Rule, rule } from '../../encode/option-rules.js';
import { formatCount, quote, RFormulaError } from '../../errors.js';
import type { Label } from '../../fit/spec.js';
import { newUid } from '../../ml/params.js';
import { noRowsError, oneClassError } from '../../ml/row-checks.js';
import { RFormula } from '../rformula/estimator.js';
import type { RFormulaModel } from '../rformula/model.js';
import { FormulaFMClassificationModel } from './formula-model.js';
import { checkResponse, FM_RULES, type FMOptions, type TrainingPlan, trainByPlan } from './formula-training.js';
import { FMClassificationModel } from './models.js';
import { DEFAULT_CLASSIFIER_PARAMS, THRESHOLDS } from './params.js';

/** The options of SparkR's `spark.fmClassifier`. */
export interface FMClassifierOptions extends FMOptions {
  /** One for each class. A single `p` means `[1 - p, p]`: the second class is predicted above that probability. */
  thresholds?: number | readonly [number, number];
}

const MAX_CLASSES_LISTED = 5;

/** The rule of each of `FMClassifierOptions`. */
export const FM_CLASSIFIER_RULES: Readonly<Record<string, Rule>> = {
  ...FM_RULES,
  thresholds: rule(`a probability, or ${THRESHOLDS.expected}`, (value) => THRESHOLDS.accepts(asPair(value))),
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
  return trainByPlan(data, (frame) => classifierPlan(frame, formula, options));
}

/** The plan of a classifier, whose formula always indexes its label. It throws if there is no response or no row. */
export function classifierPlan(
  frame: Frame,
  formula: string,
  { thresholds, handleInvalid, onIteration, ...rest }: FMClassifierOptions = {},
): TrainingPlan<FormulaFMClassificationModel> {
  checkResponse(frame, formula, 'A classifier', 'clicked ~ country + hour');
  return {
    formula: new RFormula({ formula, forceIndexLabel: true, handleInvalid }),
    start(fitted) {
      checkTwoClasses(fitted);
      const own = { ...rest, fitIntercept: fitted.hasIntercept, thresholds: asPair(thresholds) };
      const [uid, params] = [newUid('fmc'), DEFAULT_CLASSIFIER_PARAMS.with(own)];
      return {
        training: { ...params.all(), logistic: true, onIteration },
        model: (trained) =>
          FormulaFMClassificationModel.of(uid, fitted, FMClassificationModel.of(uid, params, trained)),
      };
    },
  };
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
  const message = `Column ${quote(column)} has ${formatCount(labels.length)} classes (${listed}), but the classifier takes two. Merge them, or for a number ${askForTraining('regressor')}.`;
  throw new RFormulaError('INVALID_LABEL', message, { column, span });
}
