// Connects a regression to the formula language: the `RFormula` that learns its levels, and the Spec that loads its rows.
import type { Frame } from '../../columns/frame.js';
import { nullColumn } from '../../columns/plain-frames.js';
import { Encoder } from '../../encode/encoder.js';
import type { Binder, Inputs } from '../../encode/inputs.js';
import { quote, RFormulaError } from '../../errors.js';
import type { Factor, Label, Spec, StringFactor } from '../../fit/spec.js';
import { formulaError } from '../../formula/formula-error.js';
import { NameFinder } from '../../formula/name-finder.js';
import { parseFormula } from '../../formula/parse.js';
import type { Call } from '../../formula/tree.js';
import { RFormula } from '../rformula/estimator.js';
import { isBinomial, type Settings } from './options.js';

/** A regression whose formula has been fitted. It is plain data, from which any thread can load the rows. */
export interface Design {
  readonly settings: Settings;
  readonly spec: Spec;
}

/** The response, if it is `cbind(successes, failures)`. */
function countsCall(formula: string): Call | undefined {
  const { response } = parseFormula(formula);
  return response?.kind === 'call' && response.name === 'cbind' ? response : undefined;
}

/** The estimator that learns the levels of a regression's formula. It throws if the response cannot be the model's. */
export function formulaToFit(settings: Settings): RFormula {
  const { formula: text, handleInvalid, dictionaryAsFactor } = settings;
  const { response, predictors } = parseFormula(text);
  if (!response) {
    const message = 'A regression needs a response on the left of "~", as in "y ~ x".';
    throw formulaError('FORMULA_SYNTAX', message, { text, span: predictors.span });
  }
  const counts = countsCall(text);
  if (counts && (counts.args.length !== 2 || counts.args.some(({ name }) => name) || !isBinomial(settings))) {
    const message = 'A response can be cbind(successes, failures) only, and only in a glm of a binomial family.';
    throw formulaError('FORMULA_SYNTAX', message, { text, span: counts.span });
  }
  const estimator = new RFormula({ formula: text, dialect: 'r', handleInvalid, dictionaryAsFactor });
  estimator.allowsCounts = counts !== undefined;
  return estimator;
}

/** The response as the formula writes it. */
export function responseText({ formula }: Settings): string {
  const span = parseFormula(formula).response?.span;
  return formula.slice(span?.start, span?.end);
}

/** An encoder for a regression. Its errors do not advise keeping invalid rows, which a regression cannot do. */
export function regressionEncoder(spec: Spec, { handleInvalid, formula }: Settings): Encoder {
  return new Encoder(spec, handleInvalid, formula, false);
}

/**
 * An encoder that also loads the response and the weights. The kernel keeps each input in an array, called a slot: a
 * number slot for numbers, and a code slot for the indices of levels. The other fields say which number slots hold
 * what.
 */
export interface FittingEncoder {
  readonly encoder: Encoder;
  readonly offsets: readonly number[];
  /** One slot for numbers, and two for `cbind`. A factor has none: it is in the last code slot. */
  readonly response: readonly number[];
  readonly weights: number | undefined;
}

/**
 * Adds the response and the weights to the Spec as further offsets. They are then loaded like any input, and a row in
 * which one is missing is refused or skipped.
 */
export function fittingEncoder({ settings, spec }: Design): FittingEncoder {
  const { label, offsets = [] } = spec;
  const { weights } = settings;
  const response = responseFactors(settings, label as Label);
  const added: Factor[] = [...response];
  if (weights !== undefined) added.push({ name: weights, column: weights, type: 'number' });
  const loaded: Spec = {
    ...spec,
    factors: [...spec.factors, ...added],
    offsets: [...offsets, ...added.map((_, at) => spec.factors.length + at)],
    label: response.length > 0 ? undefined : label,
  };
  const encoder = regressionEncoder(loaded, settings);
  const slots = [...encoder.plan.offsets];
  return {
    encoder,
    offsets: slots.splice(0, offsets.length),
    response: slots.splice(0, response.length),
    weights: slots[0],
  };
}

/**
 * Finds a fitting encoder's columns in a table. To the binder alone, a response with levels is optional.
 * @param isWhole says that a column which the table lacks is an error, and cannot be in a later batch.
 */
export function bindForFit(
  { spec, sources }: Encoder,
  binder: Binder,
  frame: Frame,
  settings: Settings,
  isWhole = !frame.mayOmitColumns,
): Inputs {
  const { formula: text, weights } = settings;
  const finder = new NameFinder(frame);
  if (weights !== undefined) checkWeightsType(frame, isWhole ? finder.require(weights) : finder.find(weights));
  if (spec.label && isWhole)
    for (const { column, span } of sources.inputsOf(spec.label)) finder.require(column, { text, span });
  const inputs = binder.bind(frame);
  return spec.label && !inputs.label ? { ...inputs, label: nullColumn(spec.label.column, frame) } : inputs;
}

/** The variable that fills a number slot. */
export function sourceOfSlot({ spec, plan }: Encoder, slot: number): Factor {
  return spec.factors[plan.numbers.findLast((input) => input.slot <= slot)?.factor as number];
}

function checkWeightsType(frame: Frame, column: string | undefined): void {
  const info = column === undefined ? undefined : frame.describe(column);
  if (!info || ['number', 'boolean', 'null'].includes(info.type)) return;
  throw new RFormulaError('COLUMN_TYPE', `Column ${quote(column)} holds ${info.holds}, but weights must be numbers.`, {
    column,
  });
}

function responseFactors(settings: Settings, label: Label): Factor[] {
  const { formula } = settings;
  const counts = countsCall(formula)?.args.map(({ value: { span } }): Factor => {
    const name = formula.slice(span.start, span.end);
    return { name, column: name, span, call: `as.numeric(${name})`, type: 'number' };
  });
  if (counts) return counts;
  const { classes, type, ...source } = label;
  if (!classes) return [{ ...source, type: type === 'boolean' ? type : 'number' }];
  if (isBinomial(settings)) return [];
  const message = `The response ${quote(label.name)} has levels, so it needs a glm of the family "binomial". If it is meant as numbers, write as.numeric(as.character(${label.name})).`;
  throw formulaError('COLUMN_TYPE', message, { text: formula, span: label.span, column: label.column });
}

/**
 * Drops the levels that no row has, as R's `model.frame` does. Returns the Spec itself if there are none.
 * @param used has a 1 for each level that some row has: one array for each code slot of the fitting encoder.
 */
export function withUsedLevels(design: Design, used: readonly Uint8Array[], note: (text: string) => void): Spec {
  const { spec, settings } = design;
  const { codes } = fittingEncoder(design).encoder.plan;
  const factors = [...spec.factors];
  let { label } = spec;
  for (const [slot, { factor: index }] of codes.entries()) {
    const factor = factors[index] as StringFactor;
    // In R a boolean is no factor, so its unused value gives an aliased column.
    if (factor.isLogical || !used[slot].includes(0)) continue;
    const levels = factor.levels.filter((_, code) => used[slot][code]);
    if (levels.length < 2 && spec.terms.some(({ contrasted }) => contrasted?.includes(index))) {
      const message = `In the rows that are used, ${quote(factor.name)} has only the level ${quote(levels[0])}, so it gives no feature. Leave it out, or fit on more rows.`;
      throw formulaError('TOO_FEW_LEVELS', message, {
        text: settings.formula,
        span: factor.span,
        column: factor.column,
      });
    }
    const { contrast, ...rest } = factor;
    const keepsContrast = contrast?.kind === 'poly';
    if (contrast && !keepsContrast)
      note(
        `Some levels of ${quote(factor.name)} are in no row, so as in R it has treatment contrasts instead of its own.`,
      );
    factors[index] = { ...rest, levels, ...(keepsContrast && { contrast }) };
  }
  const usedClasses = used[codes.length];
  if (label?.classes && usedClasses.includes(0))
    label = { ...label, classes: label.classes.filter((_, code) => usedClasses[code]) };
  const isSame = label === spec.label && factors.every((factor, at) => factor === spec.factors[at]);
  return isSame ? spec : { ...spec, factors, label };
}
