// Formats the first rows of an output as a text table, for people to read.
import type { Matrix } from '../../columns/matrix.js';
import { roundedText, shorten, textTable } from '../../columns/text-table.js';
import { type OutputFormat, scalarFields, type VectorShape } from './output.js';
import { anyFormatter, forText } from './text-formats.js';

const PREVIEW_ROWS = 5;
/** With more features than this, a row lists its non-zero features by name, and does not give each a column. */
const MAX_COLUMNS = 8;
const MAX_CELL_LENGTH = 24;
const MAX_LIST_LENGTH = 100;
/**
 * With more features than this, they are shown by index, since building the names would take too long for a preview.
 */
const MAX_NAMED_FEATURES = 1_000_000;

/** The command's preview. An encoded batch is the JSON of its rows' cell texts, which `write` aligns into a table. */
export const previewFormat: OutputFormat = {
  isBinary: false,
  layout: 'csr',
  batchBytes: 2 ** 19,
  batchEncoder(shape) {
    const formatters = scalarFields(shape)
      .map(forText)
      .map(({ field, prepare }) => ({ ...anyFormatter(field), prepare }));
    let rowsShown = 0;
    return ({ length, columns, matrix }) => {
      const lines = Array.from({ length: Math.min(length, PREVIEW_ROWS - rowsShown) }, (_, row) => [
        ...formatters.map(({ isString, of, prepare }, index) => {
          const text = of(prepare(columns[index]))(row) ?? 'NULL';
          return isString || !/^-?\d+\.\d+$/.test(text) ? shorten(text, MAX_CELL_LENGTH) : roundedText(Number(text));
        }),
        ...(matrix && shape.vectors ? vectorCells(shape.vectors, cellsOf(matrix, row)) : []),
      ]);
      rowsShown += lines.length;
      return [new TextEncoder().encode(JSON.stringify(lines))];
    };
  },
  async write(batches, sink, shape) {
    const lines: string[][] = [];
    for await (const [bytes] of batches)
      if (lines.length < PREVIEW_ROWS) lines.push(...JSON.parse(new TextDecoder().decode(bytes)));
    const { vectors } = shape;
    const cellNames =
      vectors && (vectors.width <= MAX_COLUMNS ? vectors.cellNames() : [`${vectors.name} that are not 0`]);
    const header = [...scalarFields(shape).map(({ name }) => name), ...(cellNames ?? [])];
    const table = textTable(
      header.map((name) => shorten(name, MAX_CELL_LENGTH)),
      lines.slice(0, PREVIEW_ROWS),
    );
    await sink.write(new TextEncoder().encode(`${table}\n`));
  },
};

/** Returns a row's values by column index. Of a sparse row it takes no more than could be shown. */
function cellsOf(matrix: Matrix, row: number): Map<number, number> {
  const { values, numCols } = matrix;
  if (matrix.layout === 'dense') return new Map(values.subarray(row * numCols, (row + 1) * numCols).entries());
  const start = matrix.indptr[row];
  const indices = matrix.indices.subarray(start, Math.min(matrix.indptr[row + 1], start + MAX_LIST_LENGTH));
  return new Map(Array.from(indices, (column, cell) => [column, values[start + cell]]));
}

/** Formats a vector as one table cell for each feature, or for a wide vector as one cell of `name=value` pairs. */
function vectorCells({ width, cellNames }: VectorShape, cells: ReadonlyMap<number, number>): string[] {
  if (width <= MAX_COLUMNS) return Array.from({ length: width }, (_, column) => roundedText(cells.get(column) ?? 0));
  const names = width <= MAX_NAMED_FEATURES ? cellNames() : undefined;
  const items = [...cells].map(([column, value]) => `${names?.[column] ?? `#${column}`}=${roundedText(value)}`);
  return [shorten(items.join('  '), MAX_LIST_LENGTH)];
}
