// The columns that `GlmModel.predict` adds: a prediction, and the ends of an interval around it.
import type { Table } from 'apache-arrow';
import type { Frame } from '../../columns/frame.js';
import { checkOptions, oneOf } from '../../encode/option-rules.js';
import { RFormulaError } from '../../errors.js';
import { LINKS } from '../../ml/glm-links.js';
import { numberColumn, withOutputs } from '../../ml/output-columns.js';
import { checkIsFree } from '../../ml/output-names.js';
import { numberRule } from '../../ml/shared-params.js';
import { criticalValue } from './distributions.js';
import { dispersionOf, type Fit } from './estimates.js';
import { isLeastSquares } from './options.js';
import type { Scorer } from './scorer.js';

/** The options of `GlmModel.predict`. */
export interface PredictOptions {
  /** Whether to give the mean of the response (the default), or the linear predictor. */
  type?: 'response' | 'link';
  /**
   * Adds the columns `lower` and `upper`. A confidence interval is for the mean, and a prediction interval, which only a
   * linear model has, for a new response of weight 1.
   */
  interval?: 'confidence' | 'prediction';
  /** The interval's level; 0.95 by default. */
  level?: number;
}

export const DEFAULT_LEVEL = 0.95;
export const LEVEL = numberRule('a number above 0 and below 1, such as 0.95', (level) => level > 0 && level < 1);
const PREDICT_RULES = { type: oneOf('response', 'link'), interval: oneOf('confidence', 'prediction'), level: LEVEL };

/** How many standard errors an interval reaches to each side: by t for `lm`, and by the normal distribution for `glm`. */
export function intervalMultiplier(fit: Fit, level: number): number {
  return criticalValue(level, fit.settings.method === 'lm' ? dispersionOf(fit).df : Infinity);
}

export function predictTable(fit: Fit, scorer: Scorer, frame: Frame, options: PredictOptions | undefined): Table {
  checkOptions(options, PREDICT_RULES);
  const { type = 'response', interval, level = DEFAULT_LEVEL } = options ?? {};
  if (interval === 'prediction' && !isLeastSquares(fit.settings))
    throw new RFormulaError(
      'INVALID_PARAM',
      'Only a linear model has prediction intervals. A glm has the interval "confidence", for the mean.',
    );
  for (const name of interval ? ['prediction', 'lower', 'upper'] : ['prediction']) checkIsFree(frame, name);
  const { rowIndex, eta, variances } = scorer.score(frame, interval !== undefined);
  const { inverse, isValid } = LINKS[type === 'link' ? 'identity' : fit.settings.link];
  const columns = [
    numberColumn(
      'prediction',
      eta.map((value) => inverse(value)),
    ),
  ];
  if (variances) {
    const [multiplier, { dispersion }] = [intervalMultiplier(fit, level), dispersionOf(fit)];
    const [lower, upper] = [new Float64Array(eta.length), new Float64Array(eta.length)];
    for (const [row, centre] of eta.entries()) {
      const distance = multiplier * Math.sqrt(dispersion * (variances[row] + Number(interval === 'prediction')));
      // Where the link takes no linear predictor of 0, an interval ends there instead of crossing it.
      const meanAt = (end: number): number => inverse(!isValid(0) && end * centre < 0 ? 0 * centre : end);
      const [first, second] = [meanAt(centre - distance), meanAt(centre + distance)];
      [lower[row], upper[row]] = [Math.min(first, second), Math.max(first, second)];
    }
    columns.push(numberColumn('lower', lower), numberColumn('upper', upper));
  }
  return withOutputs(frame, rowIndex, columns);
}
