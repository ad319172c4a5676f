// Walks rows that have a response, for what a fitted model computes from them: its metrics, and robust standard errors.
import type { Frame } from '../../columns/frame.js';
import { eachSparseChunk } from '../../encode/writer.js';
import { formatCount, RFormulaError } from '../../errors.js';
import { fullKernelModule } from '../../kernel/file-kernel.js';
import { borrowKernel, returnKernel } from '../../kernel/lease.js';
import type { RegressionKernel } from '../../kernel/regression-tile.js';
import { familyOf } from '../../ml/glm-families.js';
import { LINKS } from '../../ml/glm-links.js';
import type { ScoredNumbers } from '../../ml/scored-rows.js';
import { sumOfSquares } from '../../ml/solvers/vectors.js';
import type { SparseRow } from '../../plan/row-plan.js';
import type { Design } from './design.js';
import { type Fit, factorColumns, rankOf, unscaledCovariance } from './estimates.js';
import { ModelRows } from './model-rows.js';
import { isBinomial } from './options.js';
import { sparseProduct, sparseTimes } from './scorer.js';
import { Surveyor } from './surveyor.js';

/** The kinds of robust standard error, as R's package sandwich names them. */
export type RobustKind = 'HC0' | 'HC1' | 'HC3';

/**
 * Is called with a row whose features are the `cells` from `start` up to `end`. `size` is its number of binomial
 * trials.
 */
type VisitRow = (
  cells: SparseRow,
  start: number,
  end: number,
  y: number,
  weight: number,
  offset: number,
  size: number,
) => void;

/** The share by which a deviance may differ when it is computed again on the same rows. */
const DEVIANCE_TOLERANCE = 1e-6;
/** A row whose leverage is this close to 1 has a coefficient to itself. */
const FULL_LEVERAGE = 1e-10;

/** Visits each row whose weight is above 0. It refuses the rows that fitting would refuse. */
function eachLabelledRow(design: Design, frame: Frame, visit: VisitRow): void {
  const kernel = borrowKernel(fullKernelModule) as RegressionKernel;
  try {
    const rows = new ModelRows(kernel, design);
    const surveyor = new Surveyor(kernel, rows, design.settings);
    const inputs = rows.bind(frame, true);
    rows.checkColumnsFound();
    for (let start = 0; start < frame.numRows; ) {
      const taken = rows.load(inputs, start, frame.numRows - start);
      surveyor.add(frame.firstRow + start, taken);
      eachSparseChunk(rows.workspace.output, rows.count, 'float64', (chunk, first) => {
        const [y, weights, offsets, sizes] = [rows.y.view, rows.weights.view, rows.offsets.view, rows.sizes].map(
          (all) => all.subarray(first),
        );
        for (let row = 0, cell = 0; row < chunk.rows; cell = chunk.rowEnds[row++])
          if (weights[row] > 0)
            visit(chunk as SparseRow, cell, chunk.rowEnds[row], y[row], weights[row], offsets[row], sizes[row]);
      });
      start += taken;
    }
  } finally {
    returnKernel(kernel);
  }
}

/** Each row's response beside its predicted mean. The rows need no weights. */
export function scoreLabelledRows({ settings, spec, estimates }: Fit, frame: Frame): ScoredNumbers {
  const areProbabilities = isBinomial(settings);
  // Any other response can be measured, even one that its family could not have been fitted on.
  const anyNumber = areProbabilities ? {} : ({ method: 'lm', family: 'gaussian', link: 'identity' } as const);
  const [labels, predictions] = [new Float64Array(frame.numRows), new Float64Array(frame.numRows)];
  const { inverse } = LINKS[settings.link];
  let count = 0;
  eachLabelledRow(
    { spec, settings: { ...settings, ...anyNumber, weights: undefined } },
    frame,
    (cells, start, end, y, _, offset) => {
      labels[count] = y;
      predictions[count++] = inverse(sparseProduct(cells, start, end, estimates.coefficients) + offset);
    },
  );
  return { labels: labels.subarray(0, count), predictions: predictions.subarray(0, count), areProbabilities };
}

/** Throws unless some rows, by their count and their deviance under the model, are those that it was fitted on. */
export function checkSameRows({ estimates }: Fit, numRows: number, deviance: number, purpose: string): void {
  const scale = estimates.deviance + DEVIANCE_TOLERANCE * (estimates.nullDeviance || 1);
  if (numRows === estimates.numRows && Math.abs(deviance - estimates.deviance) <= DEVIANCE_TOLERANCE * scale) return;
  const difference =
    numRows === estimates.numRows
      ? 'other values'
      : `${formatCount(numRows)} rows, not ${formatCount(estimates.numRows)}`;
  throw new RFormulaError(
    'INVALID_PARAM',
    `${purpose} the rows that the model was fitted on, but this data has ${difference}.`,
  );
}

/**
 * Standard errors that hold even if the variance is not the model's: the diagonal of `sandwich::vcovHC`. Each variance
 * is the sum of the squares of how far each row moves that coefficient.
 */
export function robustErrors(fit: Fit, frame: Frame, kind: RobustKind): Float64Array {
  const { settings, estimates } = fit;
  const { coefficients, previous } = estimates;
  const [family, link] = [familyOf(settings.family, settings.variancePower), LINKS[settings.link]];
  const columns = factorColumns(estimates);
  const covariance = unscaledCovariance(columns);
  const [variances, product] = [new Float64Array(columns.length), new Float64Array(columns.length)];
  let [numRows, deviance] = [0, 0];
  eachLabelledRow(fit, frame, (cells, start, end, y, weight, offset, size) => {
    const eta = sparseProduct(cells, start, end, coefficients) + offset;
    const before = previous
      ? sparseProduct(cells, start, end, previous) + offset
      : link.link(family.startingMean(y, size));
    const workingWeight = (weight * link.derivative(before) ** 2) / family.variance(link.inverse(before));
    let score = (workingWeight * (y - link.inverse(eta))) / link.derivative(eta);
    if (kind === 'HC3') {
      const share = 1 - workingWeight * sumOfSquares(sparseTimes(cells, start, end, columns, product));
      score = share > FULL_LEVERAGE ? score / share : Number.NaN;
    }
    sparseTimes(cells, start, end, covariance, product);
    for (let feature = 0; feature < product.length; feature++) variances[feature] += (score * product[feature]) ** 2;
    numRows++;
    deviance += weight * family.deviance(y, link.inverse(eta));
  });
  checkSameRows(fit, numRows, deviance, 'Robust standard errors need');
  const dfResidual = numRows - rankOf(estimates);
  if (kind === 'HC3' && variances.some(Number.isNaN)) {
    const message =
      'HC3 is not defined here, since a row has a coefficient to itself, as the only row of a level does. Use HC1.';
    throw new RFormulaError('INVALID_PARAM', message);
  }
  const correction = dfResidual === 0 ? Number.NaN : kind === 'HC1' ? numRows / dfResidual : 1;
  return variances.map((variance) => Math.sqrt(variance * correction));
}
