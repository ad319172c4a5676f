// A table's columns of vectors, for the formats that give each cell a fixed place.
import type { ArrowFrame } from '../../columns/arrow-frame.js';
import { describeField } from '../../columns/arrow-types.js';
import { NULL_VECTOR, wrongLength } from '../../columns/column.js';
import { vectorAttributes } from '../../columns/ml-attr.js';
import { arrowVectorPiece } from '../../columns/vector-pieces.js';

export interface VectorColumn {
  readonly name: string;
  readonly width: number;
  /** From `ml_attr`, with `prefix` in front. A cell that has no name there is called `NAME_0`, `NAME_1` and so on. */
  cellNames(prefix?: string): string[];
}

/** Throws unless all the vectors of a column have one length. */
export function vectorColumnsOf(table: ArrowFrame): VectorColumn[] {
  return table.schema.fields.map(describeField).flatMap((info) => {
    if (info.type !== 'vector') return [];
    const { name } = info;
    const { size, cells } = vectorAttributes(info);
    const width = commonLength(table, name, info.size ?? size);
    const given = new Map(cells.map((cell) => [cell.idx, cell.name]));
    const cellNames = (prefix = ''): string[] =>
      Array.from({ length: width }, (_, cell) => (given.get(cell) ? prefix + given.get(cell) : `${name}_${cell}`));
    return [{ name, width, cellNames }];
  });
}

function commonLength(table: ArrowFrame, column: string, declared: number | undefined): number {
  let [width, firstRow] = [declared, 0];
  for (const chunk of table.chunks(column)) {
    const vectors = arrowVectorPiece(chunk, { column, firstRow });
    for (let row = 0; row < chunk.length; row++) {
      const size = vectors.sizeAt(row);
      if (size === NULL_VECTOR) continue;
      width ??= size;
      if (size !== width) throw wrongLength(table.column(column), firstRow + row, size, width);
    }
    firstRow += chunk.length;
  }
  return width ?? 0;
}
