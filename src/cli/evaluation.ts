// What the commands that measure a model share: the flag `--holdout`, and the report.
import { Option } from 'commander';
import { formatCount, pluralize } from '../errors.js';
import { baselineText, metricsText } from '../ml/metrics-text.js';
import { HOLDOUT_SHARE } from '../ml/random-split.js';
import type { Evaluation } from '../streaming/score-pass.js';
import { flagParser, toNumber } from './flags.js';

/** Makes the `--holdout` flag. */
export function holdoutOption(): Option {
  const help = 'leave out this share of the rows, and measure the model on them; always the same rows';
  return new Option('--holdout <share>', help).argParser(flagParser(HOLDOUT_SHARE, toNumber));
}

/**
 * The metrics as a table, under a line that says which rows they come from.
 * @param noun is what one of the rows is called, such as "held-out row".
 */
export function evaluationText({ metrics, numRows, numSkipped }: Evaluation, noun = 'row'): string {
  const skipped = numSkipped > 0 ? ` (${formatCount(numSkipped)} skipped for a missing value or an unseen level)` : '';
  if (!metrics) return `There are no ${noun}s to measure the model on${skipped}.`;
  return `On ${pluralize(numRows, noun)}${skipped}, beside a baseline that ${baselineText(metrics)}:\n${metricsText(metrics)}`;
}

/** The same as plain data, for `--json`. JSON writes a figure that is NaN as null. */
export function evaluationData({ metrics, ...counts }: Evaluation): object {
  return { ...metrics, ...counts };
}
