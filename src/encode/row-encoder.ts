// Encodes one row object at a time, for `encodeRow` and for predictions on single rows.
import type { SparseMatrix } from '../columns/matrix.js';
import { isRow, type Row, RowsFrame } from '../columns/plain-frames.js';
import { allocate, formatCount, LIMITS, quote, RFormulaError } from '../errors.js';
import { OutputWindow, type Values } from '../kernel/output-window.js';
import type { Encoder } from './encoder.js';
import { RowLoader } from './row-loader.js';

/**
 * Encodes single rows as dense arrays. A row of ordinary values runs the plan in JavaScript, since a call into the
 * kernel would cost more than the row. Any other is encoded as a table of one row.
 */
export class RowEncoder {
  private readonly loader: RowLoader | undefined;

  constructor(private readonly encoder: Encoder) {
    this.loader = rowLoaderFor(encoder, skipsResponseCheck(encoder));
  }

  /** Returns the row's features, in `out` if that is given, or null if the row is skipped. */
  encode(row: object, out: Values | undefined): Values | null {
    checkRow(row);
    const values = out === undefined ? this.allocate() : checkedOut(out, this.encoder.plan.width);
    const { loader } = this;
    const outcome = loader?.load(row);
    if (outcome === 'skipped') return null;
    if (!loader || outcome === 'fallback') return this.encodeAsTable(row, values);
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

  private encodeAsTable(row: Row, values: Values): Values | null {
    const matrix = sparseRow(this.encoder, row);
    if (matrix.numRows === 0) return null;
    values.fill(0);
    for (let cell = 0; cell < matrix.indices.length; cell++) values[matrix.indices[cell]] = matrix.values[cell];
    return values;
  }
}

/** Makes a model's row loader. Returns undefined for a model with vectors, whose rows are always encoded as tables. */
export function rowLoaderFor(encoder: Encoder, skipsResponseCheck: boolean): RowLoader | undefined {
  return encoder.plan.cells.length > 0 ? undefined : new RowLoader(encoder, skipsResponseCheck);
}

/**
 * Whether `encodeRow` accepts a response of any type. It does for a narrow model whose factors are distinct columns
 * with no functions or contrasts, and callers may rely on that.
 */
function skipsResponseCheck({ spec: { calls, factors }, plan }: Encoder): boolean {
  return (
    calls === undefined &&
    plan.width <= OutputWindow.MAX_DENSE_WIDTH &&
    new Set(factors.map(({ column }) => column)).size === factors.length &&
    factors.every((factor) => !('isLogical' in factor || 'contrast' in factor))
  );
}

/** Throws unless the value is a row object. */
export function checkRow(row: object): asserts row is Row {
  if (!isRow(row))
    throw new RFormulaError(
      'INVALID_PARAM',
      `Expected a row, an object with a key for each column, but found ${quote(row)}.`,
    );
}

/** Encodes one row as a CSR matrix, which has no rows if it is skipped. A key that the row lacks is a missing value. */
export function sparseRow(encoder: Encoder, row: object): SparseMatrix<Float64Array> {
  checkRow(row);
  const inputs = encoder.binder(true).bind(new RowsFrame([row], 0));
  // The response is not a feature, so it is checked only if it has classes and the row gives it. A row to be scored may
  // leave it undefined, and a numeric response is never invalid.
  const labelled = encoder.spec.label?.classes && inputs.label && row[inputs.label.name] !== undefined;
  return encoder.encode({ ...inputs, label: labelled ? inputs.label : undefined, guards: [] }, 0, 1, {
    layout: 'csr',
  }) as SparseMatrix<Float64Array>;
}

/** Returns `out`, or throws if it is not an array of floats of the right length. One from another realm passes. */
function checkedOut(out: Values, width: number): Values {
  const holdsFloats =
    out instanceof Float64Array || ['Float32Array', 'Float64Array'].includes(out?.[Symbol.toStringTag]);
  if (holdsFloats && out.length === width) return out;
  const found = holdsFloats ? `one of ${formatCount(out.length)}` : quote(out);
  const expected = `a Float32Array or a Float64Array of ${formatCount(width)} values`;
  throw new RFormulaError('INVALID_PARAM', `out must be ${expected}, not ${found}.`);
}
