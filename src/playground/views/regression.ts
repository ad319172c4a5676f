// The view that fits `lm` or `glm`, and shows its coefficients, its plots and its held-out metrics.
import type { ColumnInfo } from '../../columns/column.js';
import { formatCount, pluralize } from '../../errors.js';
import { FAMILY_NAMES } from '../../ml/glm-families.js';
import { LINK_NAMES } from '../../ml/glm-links.js';
import { baselineText, isNoBetterThanBaseline, metricRows } from '../../ml/metrics-text.js';
import { formatNumber, formatPValues } from '../../stages/glm/r-format.js';
import type { Preview } from '../worker/preview.js';
import type { RegressionResult, RegressionSettings } from '../worker/regression.js';
import type { WorkerClient } from '../worker-client.js';
import { byId, download, showList, showTable } from './dom.js';
import { type DataSource, showRegressionSnippets } from './snippets.js';
import { rowsText, StatusLine } from './status-line.js';

const DIGITS = 4;
const P_VALUE_DIGITS = 2;
const MAX_COEFFICIENTS = 1000;
/** What the commonest families are for. */
const FAMILY_USES: Readonly<Record<string, string>> = {
  binomial: 'yes or no',
  poisson: 'counts',
  Gamma: 'amounts above 0',
};

const statusLine = new StatusLine('regress-job');
const form = byId<HTMLFormElement>('regression');
/** Until the user picks a model for this table, it follows the response. */
let isModelPicked = false;
/** Whether a fit is under way or shown. The form must then stay as it was for that fit. */
let hasFit = false;
let redraw: (() => void) | undefined;

const numberText = (value: number | null): string => (value === null ? 'NA' : formatNumber(value, DIGITS));

/** Fills the form's lists from the library's own, and makes its fields follow the model. */
export function enableRegression(): void {
  const text = (family: string): string => `glm, ${family}${family in FAMILY_USES ? `: ${FAMILY_USES[family]}` : ''}`;
  form.family.append(...FAMILY_NAMES.map((family) => new Option(text(family), family)));
  form.link.append(...LINK_NAMES.map((link) => new Option(link)));
  form.family.addEventListener('input', () => {
    isModelPicked = true;
    useFamily(form.family.value);
  });
  form.addEventListener('input', clearRegression);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => redraw?.());
}

/** Selects a family, or with the empty string `lm`, and shows only the fields that it takes. */
function useFamily(family: string): void {
  form.family.value = family;
  for (const [field, isTaken] of [
    [form.link, family !== ''],
    [form.variancePower, family === 'tweedie'],
  ]) {
    field.disabled = !isTaken;
    field.parentElement.hidden = !isTaken;
  }
}

/** Resets the form for a new table, whose numbers can be weights. */
export function offerWeights(columns: readonly ColumnInfo[]): void {
  const numbers = columns.filter(({ type }) => type === 'number');
  form.weights.replaceChildren(new Option('none', ''), ...numbers.map(({ name }) => new Option(name, name)));
  isModelPicked = false;
  useFamily('');
}

/** Selects logistic regression for a response of two classes, and otherwise `lm`, unless the user has picked a model. */
export function suggestModel({ isBinary }: Preview): void {
  if (!isModelPicked && !hasFit) useFamily(isBinary ? 'binomial' : '');
}

/** Cancels any fit, and hides its results. */
export function clearRegression(): void {
  statusLine.clear();
  byId('regressed').hidden = true;
  [hasFit, redraw] = [false, undefined];
}

/** Fits the formula with the form's values, and shows the result. */
export function regress(client: WorkerClient, formula: string, source: DataSource): Promise<void> {
  const given = [...new FormData(form)].filter(([, value]) => value !== '');
  const { holdout, variancePower, ...chosen } = Object.fromEntries(given);
  const options = { ...chosen, ...(variancePower && { variancePower: Number(variancePower) }), handleInvalid: 'skip' };
  const settings = { formula, options, holdout: Number(holdout) } as RegressionSettings;
  clearRegression();
  hasFit = true;
  return statusLine.run('Fitting…', rowsText, async (task) => {
    const [result, { drawPlots }] = await Promise.all([client.call('regress', settings, task), import('./plots.js')]);
    task.signal.throwIfAborted();
    showCoefficients(result);
    showHeldOut(result.heldOut, settings.holdout);
    showList('regression-notes', result.notes);
    showRegressionSnippets(settings, source);
    byId('summary-text').textContent = result.summaryText;
    byId('save-regression').onclick = () => download('regression.json', result.model);
    byId('regressed').hidden = false;
    redraw = () => drawPlots(result);
    redraw();
    return fitText(result);
  });
}

function fitText({
  summary: { numRows, numSkipped, rSquared, sigma, deviance, nullDeviance, aic },
}: RegressionResult): string {
  const figures =
    sigma === undefined
      ? `Deviance ${numberText(deviance)}, against ${numberText(nullDeviance)} with no terms`
      : `R squared ${numberText(rSquared as number)}, residual standard error ${numberText(sigma)}`;
  const skipped = numSkipped > 0 ? `, leaving out ${formatCount(numSkipped)} with a missing value` : '';
  return `Fitted on ${pluralize(numRows, 'row')}${skipped}. ${figures}.${Number.isNaN(aic) ? '' : ` AIC ${numberText(aic)}.`}`;
}

function showCoefficients({ summary: { coefficients }, intervals }: RegressionResult): void {
  const rows = coefficients.slice(0, MAX_COEFFICIENTS).map(({ name, estimate, stdError, statistic, pValue }, at) => {
    const { lower, upper } = intervals[at];
    const p = pValue === null ? 'NA' : formatPValues([pValue], P_VALUE_DIGITS)[0];
    return [name, ...[estimate, stdError, lower, upper, statistic].map(numberText), p];
  });
  if (coefficients.length > rows.length) rows.push([`and ${formatCount(coefficients.length - rows.length)} more`]);
  showTable('coefficients', ['Coefficient', 'Estimate', 'Std. error', '2.5%', '97.5%', 'Statistic', 'p-value'], rows);
}

function showHeldOut({ metrics, rows, skipped }: RegressionResult['heldOut'], share: number): void {
  byId('held-out').hidden = share === 0;
  showTable('held-out-metrics', ['Measure', 'Model', 'Baseline'], metrics ? metricRows(metrics) : []);
  const without = skipped > 0 ? `, leaving out ${formatCount(skipped)} with a missing value or an unseen level` : '';
  const verdict = metrics && isNoBetterThanBaseline(metrics) ? ' The model does no better than that.' : '';
  byId('held-out-note').textContent = metrics
    ? `On ${pluralize(rows, 'held-out row')}${without}. The baseline ${baselineText(metrics)}.${verdict}`
    : `There are no held-out rows to measure the model on${without}.`;
}
