// Computes the linear predictor of new rows, and its standard error. The rows stay sparse throughout.
import type { Frame } from '../../columns/frame.js';
import { defaultBatchRows } from '../../encode/batches.js';
import type { Encoder } from '../../encode/encoder.js';
import { checkRow, rowLoaderFor, sparseRow } from '../../encode/row-encoder.js';
import type { RowLoader } from '../../encode/row-loader.js';
import type { FeatureRows } from '../../ml/feature-rows.js';
import { sumOfSquares } from '../../ml/solvers/vectors.js';
import type { SparseRow } from '../../plan/row-plan.js';
import { checkedRows, formulaRows } from '../rformula/feature-rows.js';
import { regressionEncoder } from './design.js';
import { type Fit, factorColumns } from './estimates.js';

/** The cells from `start` up to `end` of some sparse rows, times the coefficients. */
export function sparseProduct(
  { indices, values }: SparseRow,
  start: number,
  end: number,
  coefficients: Float64Array,
): number {
  let sum = 0;
  for (let cell = start; cell < end; cell++) sum += values[cell] * coefficients[indices[cell]];
  return sum;
}

/** Sets `out` to a sparse row times a matrix, which is given as its rows. A shorter one lacks its leading zeros. */
export function sparseTimes(
  { indices, values }: SparseRow,
  start: number,
  end: number,
  rows: readonly Float64Array[],
  out: Float64Array,
): Float64Array {
  out.fill(0);
  for (let cell = start; cell < end; cell++) {
    const [value, row] = [values[cell], rows[indices[cell]]];
    for (let at = 0, to = out.length - row.length; at < row.length; at++, to++) out[to] += value * row[at];
  }
  return out;
}

/** The rows that were not skipped, with what was computed for each. */
export interface LinearScores {
  readonly rowIndex: Uint32Array;
  readonly eta: Float64Array;
  /** The variance of `eta` at a dispersion of 1, if it was asked for. */
  readonly variances: Float64Array | undefined;
}

export class Scorer {
  /** It knows no response, so that whatever new data has there drops no row. */
  private readonly encoder: Encoder;
  private readonly loader: RowLoader | undefined;
  private readonly cells: SparseRow;

  constructor(private readonly fit: Fit) {
    const { label, guards, ...features } = fit.spec;
    this.encoder = regressionEncoder(features, fit.settings);
    this.loader = rowLoaderFor(this.encoder, false);
    const length = this.loader ? this.encoder.plan.maxPerRow : 0;
    this.cells = { indices: new Int32Array(length), values: new Float64Array(length) };
  }

  score(frame: Frame, withVariances: boolean): LinearScores {
    const { encoder } = this;
    const inputs = encoder.binder().bind(frame);
    const batchRows = defaultBatchRows(encoder.plan, { layout: 'csr' });
    const [eta, rowIndex] = [new Float64Array(frame.numRows), new Uint32Array(frame.numRows)];
    const variances = withVariances ? new Float64Array(frame.numRows) : undefined;
    const [columns, product] = [
      variances ? factorColumns(this.fit.estimates) : [],
      new Float64Array(encoder.plan.width),
    ];
    let count = 0;
    for (let start = 0, rows: FeatureRows | undefined; start < frame.numRows; start += batchRows) {
      rows = formulaRows(encoder, inputs, start, Math.min(batchRows, frame.numRows - start), rows);
      rowIndex.set(rows.rowIndex, count);
      for (let row = 0; row < rows.numRows; row++, count++) {
        eta[count] = this.etaOf(rows, row);
        if (variances)
          variances[count] = sumOfSquares(sparseTimes(rows, rows.indptr[row], rows.indptr[row + 1], columns, product));
      }
    }
    return {
      rowIndex: rowIndex.subarray(0, count),
      eta: eta.subarray(0, count),
      variances: variances?.subarray(0, count),
    };
  }

  /** The linear predictor of one row, or undefined if it is skipped. */
  scoreRow(row: object): number | undefined {
    checkRow(row);
    const { encoder, loader, cells } = this;
    const outcome = loader?.load(row);
    if (outcome === 'skipped') return undefined;
    if (loader && outcome === 'loaded') {
      let offset = 0;
      for (const slot of encoder.plan.offsets) offset += loader.plan.numbers[slot];
      const eta = sparseProduct(cells, 0, loader.plan.writeSparse(cells), this.fit.estimates.coefficients) + offset;
      // A feature that is not finite makes the sum so too. The general path below then names it in an error.
      if (Number.isFinite(eta)) return eta;
    }
    const rows = checkedRows(encoder, sparseRow(encoder, row));
    return rows.numRows === 0 ? undefined : this.etaOf(rows, 0);
  }

  private etaOf(rows: FeatureRows, row: number): number {
    const { indptr, offset } = rows;
    return (
      sparseProduct(rows, indptr[row], indptr[row + 1], this.fit.estimates.coefficients) + (offset ? offset[row] : 0)
    );
  }
}
