import { askForTraining } from '../../advice.js';
import type { Data, Frame } from '../../columns/frame.js';
import { LEVEL_ORDERS } from '../../columns/tally.js';
import { checkOptions, oneOf, type Rule } from '../../encode/option-rules.js';
import { quote, RFormulaError } from '../../errors.js';
import type { Label } from '../../fit/spec.js';
import { newUid } from '../../ml/params.js';
import { RFormula } from '../rformula/estimator.js';
import type { RFormulaParams } from '../rformula/params.js';
import { FormulaFMRegressionModel } from './formula-model.js';
import { checkResponse, FM_RULES, type FMOptions, type TrainingPlan, trainByPlan } from './formula-training.js';
import { FMRegressionModel } from './models.js';
import { DEFAULT_REGRESSOR_PARAMS } from './params.js';

/** The options of SparkR's `spark.fmRegressor`. Under `handleInvalid: 'skip'`, a row without a response is skipped too. */
export interface FMRegressorOptions extends FMOptions {
  /** The order of the levels, as in `RFormula`; `'frequencyDesc'` by default. */
  stringIndexerOrderType?: RFormulaParams['stringIndexerOrderType'];
}

/** The rule of each of `FMRegressorOptions`. */
export const FM_REGRESSOR_RULES: Readonly<Record<string, Rule>> = {
  ...FM_RULES,
  stringIndexerOrderType: oneOf(...LEVEL_ORDERS),
};

/**
 * SparkR's `spark.fmRegressor`: fits a formula, encodes the rows and trains a factorization machine to predict a number,
 * in one call.
 *
 * @example
 * const model = fmRegressor(table, 'rating ~ user + item', { stepSize: 0.05 });
 * const { rmse, baseline } = model.evaluate(heldOut);
 */
export function fmRegressor(data: Data, formula: string, options?: FMRegressorOptions): FormulaFMRegressionModel {
  checkOptions(options, FM_REGRESSOR_RULES);
  return trainByPlan(data, (frame) => regressorPlan(frame, formula, options));
}

/** The plan of a regressor. It throws if there is no response or no row. */
export function regressorPlan(
  frame: Frame,
  formula: string,
  { handleInvalid, stringIndexerOrderType, onIteration, ...rest }: FMRegressorOptions = {},
): TrainingPlan<FormulaFMRegressionModel> {
  checkResponse(frame, formula, 'A regression', 'rating ~ user + item');
  return {
    formula: new RFormula({ formula, handleInvalid, stringIndexerOrderType }),
    start(fitted) {
      if (fitted.labels) throw textResponseError(fitted.encoder.spec.label as Label);
      const [uid, params] = [
        newUid('fmr'),
        DEFAULT_REGRESSOR_PARAMS.with({ ...rest, fitIntercept: fitted.hasIntercept }),
      ];
      return {
        training: { ...params.all(), logistic: false, onIteration },
        model: (trained) => FormulaFMRegressionModel.of(uid, fitted, FMRegressionModel.of(uid, params, trained)),
      };
    },
  };
}

function textResponseError({ column, span }: Label): RFormulaError {
  const message = `Column ${quote(column)} holds text, but a regression predicts a number. For two classes, ${askForTraining('classifier')}.`;
  return new RFormulaError('INVALID_LABEL', message, { column, span });
}
