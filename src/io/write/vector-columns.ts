// Finds the vector columns of a table and their widths, for the formats that give each element a fixed position.
import type { ArrowFrame } from '../../columns/arrow-frame.js';
import { describeField } from '../../columns/arrow-types.js';
import { NULL_VECTOR, vectorLengthError } from '../../columns/column.js';
import { vectorAttributes } from '../../columns/ml-attr.js';
import { arrowVectorChunk } from '../../columns/vector-chunks.js';

/** A column whose vectors all have the same length, `width`. */
export interface VectorColumn {
  readonly name: string;
  readonly width: number;
  /** Returns the element names from `ml_attr`, with `prefix` in front. An unnamed element is called `COLUMN_INDEX`. */
  cellNames(prefix?: string): string[];
}

/** Returns a table's vector columns. Throws unless all the vectors in a column have the same length. */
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
  for (const chunk of table.columnData(column)) {
    const vectors = arrowVectorChunk(chunk, { column, firstRow });
    for (let row = 0; row < chunk.length; row++) {
      const size = vectors.sizeAt(row);
      if (size === NULL_VECTOR) continue;
      width ??= size;
      if (size !== width) throw vectorLengthError(table.column(column), firstRow + row, size, width);
    }
    firstRow += chunk.length;
  }
  return width ?? 0;
}
