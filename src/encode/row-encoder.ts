import type { SparseMatrix } from '../columns/matrix.js';
import { isRow, type Row, RowsFrame } from '../columns/plain-frames.js';
import { allocate, formatCount, LIMITS, quote, RFormulaError } from '../errors.js';
import { OutputWindow } from '../kernel/output-window.js';
import type { Encoder } from './encoder.js';
import type { Workspace } from './workspace.js';

/** Encodes single rows. Ordinary values go straight to the window; for any other, the row is a table of one row. */
export class RowEncoder {
  /** The key of each number slot, and of each code slot with its levels. */
  private readonly numberKeys: readonly string[];
  private readonly codeKeys: readonly string[];
  private readonly codes: readonly ReadonlyMap<string, number>[];
  private readonly direct: boolean;

  constructor(private readonly encoder: Encoder) {
    const { plan, spec, levels } = encoder;
    // A string that has been a property name is interned, which makes looking it up on a row much faster.
    const keyOf = ({ factor }: { factor: number }): string => Object.keys({ [spec.factors[factor].column]: 0 })[0];
    this.numberKeys = plan.numbers.map(keyOf);
    this.codeKeys = plan.codes.map(keyOf);
    this.codes = plan.codes.map((_, slot) => levels[slot].codes);
    this.direct = plan.cells.length === 0 && plan.width <= OutputWindow.WIDEST_DENSE;
  }

  encode(row: object, out: Float64Array | undefined): Float64Array | null {
    checkRow(row);
    const values = out === undefined ? this.allocate() : checkedOut(out, this.encoder.plan.width);
    const done =
      this.direct &&
      this.labelIsValid(row) &&
      this.encoder.tenant.use((workspace) => this.encodeDirectly(workspace, row, values));
    return done ? values : this.encodeAsTable(row, values);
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

  /** An indexed label obeys `handleInvalid` too, where the row has one. */
  private labelIsValid(row: Row): boolean {
    const { spec, levels, mode } = this.encoder;
    if (!spec.label?.classes || mode === 'keep') return true;
    const value = row[spec.label.column];
    return (
      value === undefined || (spec.label.type === 'string' && levels[levels.length - 1].codes.has(value as string))
    );
  }

  private encodeDirectly({ input, output }: Workspace, row: Row, values: Float64Array): boolean {
    const { numberKeys, codeKeys } = this;
    const { slotRows } = input;
    const [numbers, codes] = [input.allNumbers.view, input.allCodes.view];
    for (let slot = 0; slot < numberKeys.length; slot++) {
      const value = row[numberKeys[slot]];
      if (typeof value === 'number' && !Number.isNaN(value)) numbers[slot * slotRows] = value;
      else if (typeof value === 'boolean') numbers[slot * slotRows] = value ? 1 : 0;
      else return false;
    }
    for (let slot = 0; slot < codeKeys.length; slot++) {
      const value = row[codeKeys[slot]];
      const code = this.codes[slot].get(value as string);
      if (code !== undefined) codes[slot * slotRows] = code;
      else if (typeof value === 'string' && this.encoder.mode === 'keep')
        codes[slot * slotRows] = this.codes[slot].size;
      else return false;
    }
    output.singleRow(values);
    return true;
  }

  private encodeAsTable(row: Row, values: Float64Array): Float64Array | null {
    const matrix = sparseRow(this.encoder, row);
    if (matrix.numRows === 0) return null;
    values.fill(0);
    for (let cell = 0; cell < matrix.indices.length; cell++) values[matrix.indices[cell]] = matrix.values[cell];
    return values;
  }
}

function checkRow(row: object): asserts row is Row {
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
  return encoder.encode(labelled ? inputs : { ...inputs, label: undefined }, 0, 1, {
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
