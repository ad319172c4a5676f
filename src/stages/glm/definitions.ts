// How a regression of `lm` or `glm` is restored and summarized. Spark has no such model.
import * as v from 'valibot';
import { damagedModelError, finiteNumbers, parseSaved, type SavedStage } from '../../ml/saved-stage.js';
import { rowStart } from '../../ml/solvers/triangle.js';
import { compilePlan } from '../../plan/compile.js';
import type { StageDefinitions } from '../definition.js';
import { specSchema } from '../rformula/spec-schema.js';
import { fittingEncoder, formulaToFit } from './design.js';
import type { Estimates } from './estimates.js';
import { GlmModel } from './model.js';
import { type GlmOptions, isLeastSquares, settingsOf } from './options.js';
import { summaryData } from './summary.js';

const numbers = v.pipe(
  finiteNumbers,
  v.transform((values) => Float64Array.from(values)),
);
const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const figure = v.pipe(v.union([v.number(), v.picklist(['NaN', 'Infinity', '-Infinity'])]), v.transform(Number));

const estimatesSchema: v.GenericSchema<unknown, Estimates> = v.strictObject({
  coefficients: numbers,
  inverseFactor: numbers,
  numRows: count,
  numSkipped: count,
  deviance: figure,
  nullDeviance: figure,
  pearson: figure,
  logLik: figure,
  iterations: count,
  converged: v.boolean(),
  previous: v.optional(numbers),
  explained: v.optional(numbers),
  fittedSquares: v.optional(figure),
  residualQuartiles: v.optional(v.pipe(numbers, v.length(5))),
});

const paramsSchema = v.looseObject({ method: v.picklist(['lm', 'glm']), formula: v.string() });

export const GLM_STAGES: StageDefinitions<GlmModel> = {
  GlmModel: {
    restore,
    summarize(model) {
      const summary = model.summary();
      return { data: summaryData(model.settings, summary), text: String(summary) };
    },
    spark: 'none',
  },
};

function restore(saved: SavedStage): GlmModel {
  const { method, formula, ...options } = parseSaved(paramsSchema, saved.params, 'params');
  const settings = { ...settingsOf('glm', formula, options as GlmOptions), method };
  const [spec, estimates] = [saved.field('spec', specSchema), saved.field('estimates', estimatesSchema)];
  const { width } = compilePlan(spec, settings.handleInvalid);
  const { coefficients, inverseFactor, previous, explained, fittedSquares } = estimates;
  const isWhole =
    spec.dialect === 'r' &&
    spec.label !== undefined &&
    inverseFactor.length === rowStart(width) &&
    [coefficients, previous ?? coefficients, explained ?? coefficients].every(({ length }) => length === width) &&
    (method === 'glm' || (isLeastSquares(settings) && explained !== undefined && fittedSquares !== undefined));
  if (!isWhole) throw damagedModelError('its formula and its estimates do not belong together');
  // These throw if the response does not suit the formula or the family.
  formulaToFit(settings);
  fittingEncoder({ settings, spec });
  return GlmModel.of(saved.uid, { settings, spec, estimates });
}
