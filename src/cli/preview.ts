import type { SparseMatrix } from '../columns/matrix.js';
import { formatCount } from '../errors.js';
import type { RFormulaModel } from '../ml/rformula-model.js';
import { shorten, textTable } from '../ml/text-table.js';

const ROWS = 5;
/** With more features than this, a row lists its non-zero ones by name. */
const MOST_COLUMNS = 8;
const LONGEST_NAME = 24;
const LONGEST_LIST = 100;
const DIGITS = 7;
/** Building more names than this would take longer than a preview is worth. */
const MOST_NAMED = 1_000_000;

/** The first rows of an encoded stream, as a table. */
export class Preview {
  private readonly rows: { label: number | undefined; cells: Map<number, number> }[] = [];

  constructor(private readonly model: RFormulaModel) {}

  add({ numRows, indptr, indices, values, label }: SparseMatrix): void {
    for (let row = 0; row < numRows && this.rows.length < ROWS; row++) {
      const cells = new Map<number, number>();
      for (let cell = indptr[row]; cell < indptr[row + 1] && cells.size < LONGEST_LIST; cell++)
        cells.set(indices[cell], values[cell]);
      this.rows.push({ label: label?.[row], cells });
    }
  }

  toString(): string {
    const { model } = this;
    const narrow = model.numFeatures <= MOST_COLUMNS;
    const labelled = this.rows[0]?.label !== undefined;
    const names = narrow
      ? model.featureNames.map((name) => shorten(name, LONGEST_NAME))
      : [`${model.getFeaturesCol()} that are not 0`];
    const lines = this.rows.map(({ label, cells }) => [
      ...(label === undefined ? [] : [numberText(label)]),
      ...(narrow ? names.map((_, column) => numberText(cells.get(column) ?? 0)) : [this.list(cells)]),
    ]);
    return textTable(labelled ? [model.getLabelCol(), ...names] : names, lines);
  }

  private list(cells: ReadonlyMap<number, number>): string {
    const names = this.model.numFeatures <= MOST_NAMED ? this.model.featureNames : undefined;
    const items = [...cells].map(([column, value]) => `${names?.[column] ?? `#${column}`}=${numberText(value)}`);
    return shorten(items.join('  '), LONGEST_LIST);
  }
}

function numberText(value: number): string {
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(DIGITS)));
}

export function totalsText(totals: Readonly<Record<string, number | string>>): string {
  const entries = Object.entries(totals).map(([name, value]) => [
    name,
    typeof value === 'number' ? formatCount(value) : value,
  ]);
  const width = Math.max(...entries.map(([name, value]) => name.length + value.length));
  return entries.map(([name, value]) => `${name}  ${value.padStart(width - name.length)}`).join('\n');
}
