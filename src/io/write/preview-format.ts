// The first rows of an output, as a table for people.
import type { Matrix } from '../../columns/matrix.js';
import { roundedText, shorten, textTable } from '../../columns/text-table.js';
import { cellTexts } from './cell-text.js';
import { type OutputFormat, singleFields, type VectorShape } from './output.js';

const ROWS = 5;
/** With more features than this, a row lists its non-zero ones by name. */
const MOST_COLUMNS = 8;
const LONGEST_NAME = 24;
const LONGEST_LIST = 100;
/** Building more names than this would take longer than a preview is worth. */
const MOST_NAMED = 1_000_000;

export const previewFormat: OutputFormat = {
  isBinary: false,
  layout: 'csr',
  pieceBytes: 2 ** 19,
  pieceMaker(shape) {
    const singles = singleFields(shape).map(cellTexts);
    let made = 0;
    return ({ length, columns, matrix }) => {
      const lines = Array.from({ length: Math.min(length, ROWS - made) }, (_, row) => [
        ...singles.map(({ isString, of }, index) => {
          const text = of(columns[index])(row) ?? 'NULL';
          return isString || !/^-?\d+\.\d+$/.test(text) ? shorten(text, LONGEST_NAME) : roundedText(Number(text));
        }),
        ...(matrix && shape.vectors ? vectorCells(shape.vectors, cellsOf(matrix, row)) : []),
      ]);
      made += lines.length;
      return [new TextEncoder().encode(JSON.stringify(lines))];
    };
  },
  async write(pieces, sink, shape) {
    const lines: string[][] = [];
    for await (const [bytes] of pieces)
      if (lines.length < ROWS) lines.push(...JSON.parse(new TextDecoder().decode(bytes)));
    const { vectors } = shape;
    const cellNames =
      vectors && (vectors.width <= MOST_COLUMNS ? vectors.cellNames() : [`${vectors.name} that are not 0`]);
    const header = [...singleFields(shape).map(({ name }) => name), ...(cellNames ?? [])];
    const table = textTable(
      header.map((name) => shorten(name, LONGEST_NAME)),
      lines.slice(0, ROWS),
    );
    await sink.write(new TextEncoder().encode(`${table}\n`));
  },
};

function cellsOf(matrix: Matrix, row: number): Map<number, number> {
  const { values, numCols } = matrix;
  if (matrix.layout === 'dense') return new Map(values.subarray(row * numCols, (row + 1) * numCols).entries());
  const start = matrix.indptr[row];
  const indices = matrix.indices.subarray(start, Math.min(matrix.indptr[row + 1], start + LONGEST_LIST));
  return new Map(Array.from(indices, (column, cell) => [column, values[start + cell]]));
}

function vectorCells({ width, cellNames }: VectorShape, cells: ReadonlyMap<number, number>): string[] {
  if (width <= MOST_COLUMNS) return Array.from({ length: width }, (_, column) => roundedText(cells.get(column) ?? 0));
  const names = width <= MOST_NAMED ? cellNames() : undefined;
  const items = [...cells].map(([column, value]) => `${names?.[column] ?? `#${column}`}=${roundedText(value)}`);
  return [shorten(items.join('  '), LONGEST_LIST)];
}
