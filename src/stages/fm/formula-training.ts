// What `fmClassifier` and `fmRegressor` share: their options, and the steps from a table to a model. The worker pool
// takes the same steps with the same `TrainingPlan`.
import type { Data, Frame } from '../../columns/frame.js';
import { toFrame } from '../../columns/to-frame.js';
import { checkValue, FUNCTION, oneOf, type Rule } from '../../encode/option-rules.js';
import { HANDLE_INVALID_MODES } from '../../fit/spec.js';
import { formulaError } from '../../formula/formula-error.js';
import { parseFormula } from '../../formula/parse.js';
import { TEXT } from '../../ml/params.js';
import { noRowsError } from '../../ml/row-checks.js';
import type { RFormula } from '../rformula/estimator.js';
import { featureNamer, formulaRows, withValidLabels } from '../rformula/feature-rows.js';
import type { RFormulaModel } from '../rformula/model.js';
import { CLASSIFIER_TRAINING, type TrainingParams } from './params.js';
import { type Trained, type Training, train } from './trainer.js';

/** The options of both `fmClassifier` and `fmRegressor`. The formula decides whether there is an intercept. */
export interface FMOptions extends Partial<Omit<TrainingParams, 'fitIntercept'>> {
  /** As in `RFormula`; `'error'` by default. */
  handleInvalid?: 'error' | 'skip' | 'keep';
  /** Is called with each entry of `objectiveHistory` as it is made, with the count of steps taken before it. */
  onIteration?: (iteration: number, loss: number) => void;
}

/** The rule of each of `FMOptions`. */
export const FM_RULES: Readonly<Record<string, Rule>> = {
  ...Object.fromEntries(
    Object.entries(CLASSIFIER_TRAINING).flatMap(([name, param]) =>
      name === 'fitIntercept' ? [] : [[name, param.rule]],
    ),
  ),
  handleInvalid: oneOf(...HANDLE_INVALID_MODES),
  onIteration: FUNCTION,
};

/** How to get a model of some kind from a formula. */
export interface TrainingPlan<Model> {
  readonly formula: RFormula;
  /** Checks the fitted formula. Returns the settings of training, and what turns its result into the model. */
  start(fitted: RFormulaModel): { readonly training: Training; model(trained: Trained): Model };
}

/** Throws unless the formula has a response, and there is a row. `example` is a formula for the error to show. */
export function checkResponse(frame: Frame, formula: string, subject: string, example: string): void {
  checkValue('formula', formula, TEXT);
  const { response, predictors } = parseFormula(formula);
  if (!response) {
    const message = `${subject} needs a response on the left of "~", as in "${example}".`;
    throw formulaError('INVALID_LABEL', message, { text: formula, span: { start: 0, end: predictors.span.start } });
  }
  if (frame.numRows === 0) throw noRowsError(response.name);
}

/** Fits the formula, encodes the rows and trains, all on this thread. */
export function trainByPlan<Model>(data: Data, planFor: (frame: Frame) => TrainingPlan<Model>): Model {
  const frame = toFrame(data);
  const plan = planFor(frame);
  const fitted = plan.formula.fit(data);
  const { training, model } = plan.start(fitted);
  const { encoder } = fitted;
  const rows = withValidLabels(encoder, formulaRows(encoder, encoder.binder().bind(frame), 0, frame.numRows));
  if (rows.numRows === 0) throw noRowsError(encoder.spec.label?.column);
  return model(train(rows, rows.numCols, training, featureNamer(encoder)));
}
