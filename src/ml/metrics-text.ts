// Metrics as a small table, for a terminal or the page.
import type { Metrics } from './metrics.js';

const DECIMALS = 4;
/** Errors are in the label's units, so they get significant digits and not decimals. */
const ERROR_DIGITS = 5;

const share = (value: number): string => value.toFixed(DECIMALS);
const error = (value: number): string => String(Number(value.toPrecision(ERROR_DIGITS)));

const FIGURES = [
  ['logLoss', 'log loss', share],
  ['accuracy', 'accuracy', share],
  ['areaUnderROC', 'area under ROC', share],
  ['rmse', 'RMSE', error],
  ['mae', 'MAE', error],
  ['rSquared', 'R squared', share],
] as const;

/** The name of each figure that the model has, with its value and the baseline's as text. */
export function metricRows(metrics: Metrics): [name: string, model: string, baseline: string][] {
  return FIGURES.flatMap(([key, name, format]) => {
    const [own, baseline] = [metrics[key], metrics.baseline[key] as number];
    const isAbsent = own === undefined || (Number.isNaN(own) && (key === 'logLoss' || Number.isNaN(baseline)));
    return isAbsent ? [] : [[name, format(own), format(baseline)]];
  });
}

/** The figures in aligned columns, beside those of the baseline. */
export function metricsText(metrics: Metrics): string {
  const rows = [['', 'model', 'baseline'], ...metricRows(metrics)];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((cells) => cells[column].length)));
  const pad = (cell: string, column: number): string => cell[column === 0 ? 'padEnd' : 'padStart'](widths[column]);
  return rows.map((cells) => cells.map(pad).join('  ')).join('\n');
}

/** What the baseline of these metrics does, as a clause. */
export function baselineText({ rmse }: Metrics): string {
  return `always predicts ${rmse === undefined ? 'the share of each class' : 'the mean'}`;
}

/** Whether the model does no better than its baseline, by the loss that models are trained on. */
export function isNoBetterThanBaseline({ logLoss, rmse, baseline }: Metrics): boolean {
  return (logLoss ?? rmse) >= ((baseline.logLoss ?? baseline.rmse) as number);
}
