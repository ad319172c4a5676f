// The options of `lm` and `glm`, their checks, and the settings that they become once defaults are filled in.
import { optionName } from '../../advice.js';
import {
  BOOLEAN,
  checkOptions,
  checkValue,
  FUNCTION,
  oneOf,
  type Rule,
  rule,
  SIGNAL,
  wholeNumberFrom,
} from '../../encode/option-rules.js';
import type { BatchOptions } from '../../encode/options.js';
import { RFormulaError } from '../../errors.js';
import { FAMILY_NAMES, type FamilyName, familyNameOf, familyOf } from '../../ml/glm-families.js';
import { LINK_NAMES, type LinkName } from '../../ml/glm-links.js';
import { numberRule } from '../../ml/shared-params.js';

/** The options of `lm`. The formula is always read in R's dialect. */
export interface RegressionOptions {
  /** The column that holds each row's weight, which must be 0 or more. A row of weight 0 counts for nothing. */
  weights?: string;
  /** What a row with a missing value does: throw (the default), or get left out, as by R's `na.omit`. */
  handleInvalid?: 'error' | 'skip';
  /** Whether an Arrow dictionary is a factor whose levels are its entries, in their order; true by default. */
  dictionaryAsFactor?: boolean;
}

/** The options of `glm`. */
export interface GlmOptions extends RegressionOptions {
  /** The distribution of the response, in any letter case; `'gaussian'` by default. */
  family?: FamilyName | Lowercase<FamilyName>;
  /** The function of the mean that is linear in the features. By default it is R's for the family, and `'log'` for tweedie. */
  link?: LinkName;
  /** The power of the mean that the variance grows with: 0, or 1 and more. The family `'tweedie'` needs it. */
  variancePower?: number;
  /** The most iterations; 25 by default. */
  maxIter?: number;
  /** Fitting stops when the deviance changes by less than this share of itself; 1e-8 by default. */
  tol?: number;
}

/** How to cancel work over batches, and how to follow it. The count of rows starts again with each pass over them. */
export type Progress = Pick<BatchOptions, 'signal' | 'onProgress'>;

/** All that a user has asked for. A linear model has the family and the link of a gaussian `glm`. */
export interface Settings {
  readonly method: 'lm' | 'glm';
  readonly formula: string;
  readonly weights?: string;
  readonly handleInvalid: 'error' | 'skip';
  readonly dictionaryAsFactor: boolean;
  readonly family: FamilyName;
  readonly link: LinkName;
  readonly variancePower?: number;
  readonly maxIter: number;
  readonly tol: number;
}

const LM_RULES = {
  weights: rule("a column's name", (value) => typeof value === 'string'),
  handleInvalid: oneOf('error', 'skip'),
  dictionaryAsFactor: BOOLEAN,
};

export const GLM_RULES = {
  ...LM_RULES,
  family: rule(oneOf(...FAMILY_NAMES).expected, (value) => typeof value === 'string' && !!familyNameOf(value)),
  link: oneOf(...LINK_NAMES),
  variancePower: numberRule('0, or a number from 1 up', (power) => power === 0 || (power >= 1 && power < Infinity)),
  maxIter: wholeNumberFrom(1),
  tol: numberRule('a number above 0', (tol) => tol > 0 && tol < Infinity),
};

export const PROGRESS_RULES = { signal: SIGNAL, onProgress: FUNCTION };
export const GLM_DEFAULTS = { family: 'gaussian', maxIter: 25, tol: 1e-8 } as const;

/**
 * Checks a formula and its options, and fills in the defaults.
 * @param otherRules lists any further options that the caller takes.
 */
export function settingsOf(
  method: Settings['method'],
  formula: string,
  options: GlmOptions | undefined,
  otherRules?: Readonly<Record<string, Rule>>,
): Settings {
  checkValue(
    'The formula, which comes after the data,',
    formula,
    rule('a string such as "y ~ x"', (value) => typeof value === 'string'),
  );
  checkOptions(options, { ...(method === 'lm' ? LM_RULES : GLM_RULES), ...otherRules });
  const { weights, handleInvalid = 'error', dictionaryAsFactor = true, variancePower } = options ?? {};
  const { maxIter = GLM_DEFAULTS.maxIter, tol = GLM_DEFAULTS.tol } = options ?? {};
  const family = familyNameOf(options?.family ?? GLM_DEFAULTS.family) as FamilyName;
  if ((family === 'tweedie') !== (variancePower !== undefined)) {
    const name = optionName('variancePower');
    const message =
      family === 'tweedie'
        ? `The family "tweedie" needs ${name}, such as 1.5 for amounts that are often exactly 0.`
        : `Only the family "tweedie" takes ${name}.`;
    throw new RFormulaError('INVALID_PARAM', message);
  }
  const link = options?.link ?? familyOf(family, variancePower).defaultLink;
  return {
    method,
    formula,
    ...(weights !== undefined && { weights }),
    handleInvalid,
    dictionaryAsFactor,
    family,
    link,
    ...(variancePower !== undefined && { variancePower }),
    maxIter,
    tol,
  };
}

/** Whether the response is a share of successes. */
export function isBinomial({ family }: Settings): boolean {
  return family === 'binomial' || family === 'quasibinomial';
}

/** Whether the model is linear, with the same variance for every mean. */
export function isLeastSquares({ family, link }: Settings): boolean {
  return family === 'gaussian' && link === 'identity';
}
