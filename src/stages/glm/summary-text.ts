// Lays a summary out as R's `print.summary.lm` and `print.summary.glm` do.
import { printable } from '../../errors.js';
import { displayWidth } from '../../formula/display-width.js';
import { rName } from '../../formula/r-text.js';
import { familyOf } from '../../ml/glm-families.js';
import type { Fit } from './estimates.js';
import type { Settings } from './options.js';
import { formatGeneral, formatNumber, formatNumbers, formatPValues, padded, roundTo, widthOf } from './r-format.js';
import type { Coefficient, GlmSummary } from './summary.js';

// The significant digits that R prints: of most figures, of test statistics, of deviances, and by default.
const [DIGITS, TEST_DIGITS, DEVIANCE_DIGITS, FULL_DIGITS] = [4, 3, 5, 7];
/** With fewer residual degrees of freedom, R prints no quartiles. */
const MIN_QUARTILE_DF = 6;
const STARS = [
  [0.001, '***'],
  [0.01, '**'],
  [0.05, '*'],
  [0.1, '.'],
] as const;
const LEGEND = 'Signif. codes:  0 ‘***’ 0.001 ‘**’ 0.01 ‘*’ 0.05 ‘.’ 0.1 ‘ ’ 1';

/**
 * The text that R's `summary` prints for the model.
 * @param vcov names the kind of standard errors.
 */
export function summaryText({ settings, estimates }: Fit, summary: GlmSummary, vcov: string): string {
  const { residualQuartiles } = estimates;
  const showsQuartiles = residualQuartiles && summary.dfResidual >= MIN_QUARTILE_DF;
  return [
    ['Call:', printable(callText(settings))],
    showsQuartiles
      ? [`${settings.weights === undefined ? '' : 'Weighted '}Residuals:`, ...quartileLines([...residualQuartiles])]
      : [],
    coefficientLines(summary.coefficients, familyOf(settings.family).hasFixedDispersion ? 'z' : 't'),
    vcov === 'classical' ? [] : [`(Standard errors are robust: ${vcov})`],
    settings.method === 'lm' ? linearLines(summary) : devianceLines(settings, summary),
  ]
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.map((line) => line.trimEnd()).join('\n'))
    .join('\n\n');
}

/** The call that fits the model in R. */
export function callText({ method, formula, family, link, variancePower, weights }: Settings): string {
  const familyArguments = [
    ...(variancePower === undefined ? [] : [`var.power = ${variancePower}`]),
    ...(link === familyOf(family).defaultLink && family !== 'tweedie' ? [] : [`link = "${link}"`]),
  ];
  const all = [
    `formula = ${formula.trim().replace(/\s*\n\s*/g, ' ')}`,
    ...(method === 'glm'
      ? [`family = ${family}${familyArguments.length > 0 ? `(${familyArguments.join(', ')})` : ''}`]
      : []),
    ...(weights === undefined ? [] : [`weights = ${rName(weights)}`]),
  ];
  return `${method}(${all.join(', ')})`;
}

function quartileLines(quartiles: readonly number[]): string[] {
  // R's `zapsmall`, which rounds to the digits of the largest.
  const decimals = Math.round(DIGITS + 1 - Math.log10(Math.max(...quartiles.map(Math.abs))));
  const names = ['Min', '1Q', 'Median', '3Q', 'Max'];
  const cells = padded([
    ...names,
    ...formatNumbers(
      quartiles.map((value) => roundTo(value, decimals)),
      DIGITS,
    ),
  ]);
  return [cells.slice(0, names.length).join(' '), cells.slice(names.length).join(' ')];
}

/**
 * The table of coefficients, as R's `printCoefmat` prints it. A coefficient is aliased if its column is a combination
 * of others. It then has no estimate, and its row shows NA.
 */
function coefficientLines(all: readonly Coefficient[], test: 't' | 'z'): string[] {
  if (all.length === 0) return ['No Coefficients'];
  const estimated = all.filter(({ estimate }) => estimate !== null);
  const valuesOf = (key: Exclude<keyof Coefficient, 'name'>): number[] => estimated.map((row) => row[key] as number);
  // R gives these two columns the same decimals: enough for the smallest non-zero number to show `DIGITS` digits.
  const estimatesAndErrors = [...valuesOf('estimate'), ...valuesOf('stdError')];
  const smallest = estimatesAndErrors.reduce(
    (least, value) => (value && Math.abs(value) < least ? Math.abs(value) : least),
    Infinity,
  );
  const decimals = Math.max(DIGITS - 1 - Math.floor(Math.log10(smallest)), 1);
  const texts = formatNumbers(
    estimatesAndErrors.map((value) => roundTo(value, decimals)),
    DIGITS,
  );
  const pValues = valuesOf('pValue');
  const stars = pValues.map((p) => STARS.find(([limit]) => p <= limit)?.[1] ?? '');
  const column = (head: string, cells: readonly string[], ifAliased = 'NA'): string[] => {
    let next = 0;
    return [head, ...all.map(({ estimate }) => (estimate === null ? ifAliased : cells[next++]))];
  };
  const names = ['', ...all.map(({ name }) => printable(name))];
  const nameWidth = names.reduce((widest, name) => Math.max(widest, displayWidth(name)), 0);
  const columns = [
    names.map((name) => name + ' '.repeat(nameWidth - displayWidth(name))),
    padded(column('Estimate', texts.slice(0, estimated.length))),
    padded(column('Std. Error', texts.slice(estimated.length))),
    padded(
      column(
        `${test} value`,
        formatNumbers(
          valuesOf('statistic').map((value) => roundTo(value, TEST_DIGITS)),
          DIGITS,
        ),
      ),
    ),
    padded(column(`Pr(>|${test}|)`, formatPValues(pValues, TEST_DIGITS))),
    column('', stars, ''),
  ];
  const aliased = all.length - estimated.length;
  return [
    `Coefficients:${aliased > 0 ? ` (${aliased} not defined because of singularities)` : ''}`,
    ...names.map((_, row) => columns.map((cells) => cells[row]).join(' ')),
    ...(widthOf(stars) > 0 ? ['---', LEGEND] : []),
  ];
}

function skippedLines({ numSkipped }: GlmSummary): string[] {
  return numSkipped > 0 ? [`  (${numSkipped} observation${numSkipped > 1 ? 's' : ''} deleted due to missingness)`] : [];
}

function linearLines(summary: GlmSummary): string[] {
  const { sigma = Number.NaN, rSquared = 0, adjRSquared = 0, fStatistic: f, dfResidual } = summary;
  const lines = [
    `Residual standard error: ${formatNumber(Number(sigma.toPrecision(DIGITS)), FULL_DIGITS)} on ${dfResidual} degrees of freedom`,
    ...skippedLines(summary),
  ];
  if (!f) return lines;
  return [
    ...lines,
    `Multiple R-squared:  ${formatGeneral(rSquared, DIGITS)},\tAdjusted R-squared:  ${formatGeneral(adjRSquared, DIGITS)}`,
    `F-statistic: ${formatGeneral(f.value, DIGITS)} on ${f.df1} and ${f.df2} DF,  p-value: ${formatPValues([f.pValue], DIGITS)[0]}`,
  ];
}

function devianceLines({ family }: Settings, summary: GlmSummary): string[] {
  const { dispersion, aic, iterations } = summary;
  const deviances = formatNumbers([summary.nullDeviance, summary.deviance], DEVIANCE_DIGITS);
  const degrees = padded([summary.dfNull, summary.dfResidual].map(String));
  return [
    `(Dispersion parameter for ${family === 'tweedie' ? 'Tweedie' : family} family taken to be ${formatNumber(dispersion, FULL_DIGITS)})`,
    '',
    ...['    Null', 'Residual'].map(
      (name, at) => `${name} deviance: ${deviances[at]}  on ${degrees[at]}  degrees of freedom`,
    ),
    ...skippedLines(summary),
    `AIC: ${Number.isNaN(aic) ? 'NA' : formatNumber(aic, DEVIANCE_DIGITS)}`,
    '',
    `Number of Fisher Scoring iterations: ${iterations}`,
  ];
}
