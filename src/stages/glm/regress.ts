// `lm` and `glm` on a table in memory, and the steps that they share with every other way to hold the rows.
import type { Data } from '../../columns/frame.js';
import { toFrame } from '../../columns/to-frame.js';
import { newUid } from '../../ml/params.js';
import type { RFormulaModel } from '../rformula/model.js';
import { formulaToFit } from './design.js';
import { estimate } from './estimate.js';
import { GlmModel } from './model.js';
import { type GlmOptions, type RegressionOptions, type Settings, settingsOf } from './options.js';
import type { Steps } from './passes.js';
import { runOnTable } from './table-passes.js';

/**
 * Fits a linear model by least squares, with the answers of R's `lm`. The formula is in R's dialect, and may have
 * `offset()` terms. The matrix of features is never made, so memory follows the square of their number.
 *
 * @throws An `RFormulaError` that names the row of a missing or infinite value, or of a negative weight.
 * @example
 * const model = lm(penguins, 'body_mass ~ flipper_length + species', { handleInvalid: 'skip' });
 * console.log(model.summary());
 */
export function lm(data: Data, formula: string, options?: RegressionOptions): GlmModel {
  return regressTable(data, settingsOf('lm', formula, options));
}

/**
 * Fits a generalized linear model, with the answers of R's `glm`. A binomial response can be 0 and 1, a boolean, a
 * factor whose first level is failure, a share with `weights`, or `cbind(successes, failures)`.
 *
 * @throws An `RFormulaError` that names the row of a response outside the family's range, as well as those of `lm`.
 * @example
 * const model = glm(flights, 'I(delay > 15) ~ distance + origin', { family: 'binomial' });
 * model.predictRow({ distance: 950, origin: 'ORD' }); // { prediction: 0.23 }
 */
export function glm(data: Data, formula: string, options?: GlmOptions): GlmModel {
  return regressTable(data, settingsOf('glm', formula, options));
}

function regressTable(data: Data, settings: Settings): GlmModel {
  return runOnTable(regressionSteps(settings, formulaToFit(settings).fit(data)), toFrame(data));
}

/**
 * The passes that turn a fitted formula into a model.
 * @param formula is `formulaToFit(settings)`, fitted on the same rows.
 */
export function* regressionSteps(
  settings: Settings,
  formula: RFormulaModel,
  ownNotes: readonly string[] = [],
): Steps<GlmModel> {
  const notes = [...formula.notes, ...ownNotes];
  const { design, estimates } = yield* estimate({ settings, spec: formula.encoder.spec }, (text) => notes.push(text));
  return GlmModel.of(newUid(settings.method), { ...design, estimates }, notes);
}
