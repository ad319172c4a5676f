import type { SparseMatrix } from '../columns/matrix.js';
import { isRow, type Row, RowsFrame } from '../columns/plain-frames.js';
import { allocate, formatCount, LIMITS, quote, RFormulaError } from '../errors.js';
import { OutputWindow } from '../kernel/output-window.js';
import type { Encoder } from './encoder.js';
import { RowLoader } from './row-loader.js';

/** Encodes single rows. Ordinary values go straight to the plan; for any other, the row is a table of one row. */
export class RowEncoder {
  private readonly loader: RowLoader | undefined;

  constructor(private readonly encoder: Encoder) {
    this.loader = rowLoaderFor(encoder, trustsResponse(encoder));
  }

  encode(row: object, out: Float64Array | undefined): Float64Array | null {
    checkRow(row);
    const values = out === undefined ? this.allocate() : checkedOut(out, this.encoder.plan.width);
    const { loader } = this;
    const outcome = loader?.load(row);
    if (outcome === 'skipped') return null;
    if (!loader || outcome === 'unusual') return this.encodeAsTable(row, values);
    loader.plan.writeDense(values);
    return values;
  }

  private allocate(): Float64Array {
    const { width } = this.encoder.plan;
    if (width * Float64Array.BYTES_PER_ELEMENT > LIMITS.denseBytes) {
      throw new RFormulaError(
        'LIMIT',
        `A dense row of ${formatCount(width)} features is over 4 GiB. Use encode with layout: 'csr'.`,
      );
    }
    return allocate('the row', () => new Float64Array(width));
  }

  private encodeAsTable(row: Row, values: Float64Array): Float64Array | null {
    const matrix = sparseRow(this.encoder, row);
    if (matrix.numRows === 0) return null;
    values.fill(0);
    for (let cell = 0; cell < matrix.indices.length; cell++) values[matrix.indices[cell]] = matrix.values[cell];
    return values;
  }
}

/** Undefined for a model with vectors, whose rows are always encoded as tables. */
export function rowLoaderFor(encoder: Encoder, trustsResponse: boolean): RowLoader | undefined {
  return encoder.plan.cells.length > 0 ? undefined : new RowLoader(encoder, trustsResponse);
}

/** For a narrow model of bare columns, `encodeRow` takes a response of any type, which callers may rely on. */
function trustsResponse({ spec: { calls, factors }, plan }: Encoder): boolean {
  return (
    calls === undefined &&
    plan.width <= OutputWindow.WIDEST_DENSE &&
    new Set(factors.map(({ column }) => column)).size === factors.length &&
    factors.every((factor) => !('isLogical' in factor || 'contrast' in factor))
  );
}

export function checkRow(row: object): asserts row is Row {
  if (!isRow(row))
    throw new RFormulaError(
      'INVALID_PARAM',
      `Expected a row, an object with a key for each column, but found ${quote(row)}.`,
    );
}

/** One row as a CSR matrix, which is empty if the row is skipped. A key that the row lacks is a missing value. */
export function sparseRow(encoder: Encoder, row: object): SparseMatrix<Float64Array> {
  checkRow(row);
  const inputs = encoder.binder(true).bind(new RowsFrame([row], 0));
  // The response is no feature: a row to be scored may leave it undefined, and a numeric one is never invalid.
  const labelled = encoder.spec.label?.classes && inputs.label && row[inputs.label.name] !== undefined;
  return encoder.encode({ ...inputs, label: labelled ? inputs.label : undefined, guards: [] }, 0, 1, {
    layout: 'csr',
  }) as SparseMatrix<Float64Array>;
}

function checkedOut(out: Float64Array, width: number): Float64Array {
  const isFloat64 =
    out instanceof Float64Array || (out as Float64Array | null)?.[Symbol.toStringTag] === 'Float64Array';
  if (isFloat64 && out.length === width) return out;
  const found = isFloat64 ? `one of ${formatCount(out.length)}` : quote(out);
  throw new RFormulaError('INVALID_PARAM', `out must be a Float64Array of ${formatCount(width)} values, not ${found}.`);
}
