import { isRow, type Row, RowsFrame } from '../columns/plain-frames.js';
import { allocate, formatCount, LIMITS, quote, RFormulaError } from '../errors.js';
import type { Encoder } from './encoder.js';
import type { Workspace } from './workspace.js';

/** One key of a row, and the slot that its value goes in. */
interface Field {
  readonly key: string;
  readonly slot: number;
  /** For a string. */
  readonly codes: ReadonlyMap<string, number> | undefined;
}

/** Encodes single rows. Ordinary values go straight to the window; for any other, the row is a table of one row. */
export class RowEncoder {
  private readonly fields: readonly Field[];
  private readonly direct: boolean;

  constructor(private readonly encoder: Encoder) {
    const { plan, spec, levels } = encoder;
    this.fields = [
      ...plan.numbers.map(({ factor }, slot) => ({ key: spec.factors[factor].column, slot, codes: undefined })),
      ...plan.codes.map(({ factor }, slot) => ({ key: spec.factors[factor].column, slot, codes: levels[slot].codes })),
    ];
    this.direct = plan.cells.length === 0;
  }

  encode(row: object, out: Float64Array | undefined): Float64Array | null {
    const { width } = this.encoder.plan;
    if (!isRow(row))
      throw new RFormulaError(
        'INVALID_PARAM',
        `encodeRow takes an object with a key for each column, not ${quote(row)}.`,
      );
    const values = out === undefined ? this.allocate() : checkedOut(out, width);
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
    for (const { key, slot, codes } of this.fields) {
      const value = row[key];
      if (codes) {
        const code = codes.get(value as string);
        if (code === undefined) return false;
        input.codes[slot].view[0] = code;
      } else {
        if (typeof value === 'number' ? Number.isNaN(value) : typeof value !== 'boolean') return false;
        input.numbers[slot].view[0] = Number(value);
      }
    }
    output.singleRow(values.fill(0));
    return true;
  }

  private encodeAsTable(row: Row, values: Float64Array): Float64Array | null {
    const inputs = this.encoder.binder(true).bind(new RowsFrame([row], 0));
    const { label } = this.encoder.spec;
    // The response is no feature: a row to be scored may leave it undefined, and a numeric one is never invalid.
    const scored =
      label?.classes && inputs.label && row[inputs.label.name] !== undefined ? inputs : { ...inputs, label: undefined };
    const matrix = this.encoder.encode(scored, 0, 1, { layout: 'csr' });
    if (matrix.numRows === 0 || matrix.layout === 'dense') return null;
    values.fill(0);
    for (let cell = 0; cell < matrix.indices.length; cell++) values[matrix.indices[cell]] = matrix.values[cell];
    return values;
  }
}

function checkedOut(out: Float64Array, width: number): Float64Array {
  const isFloat64 =
    out instanceof Float64Array || (out as Float64Array | null)?.[Symbol.toStringTag] === 'Float64Array';
  if (isFloat64 && out.length === width) return out;
  const found = isFloat64 ? `one of ${formatCount(out.length)}` : quote(out);
  throw new RFormulaError('INVALID_PARAM', `out must be a Float64Array of ${formatCount(width)} values, not ${found}.`);
}
