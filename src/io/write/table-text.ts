// Writes an arbitrary table, including its vectors, as CSV or JSON Lines.
import { type Field, Type } from 'apache-arrow';
import { NULL_VECTOR } from '../../columns/column.js';
import { indexByName } from '../../columns/frame.js';
import { arrowVectorChunk } from '../../columns/vector-chunks.js';
import { ZERO } from '../ascii.js';
import type { ByteBuffer } from '../byte-buffer.js';
import { cellWriter } from './cell-writer.js';
import { type ColumnWriter, jsonObjects, jsonValues, listStarts, namedAfterColumn } from './json-cells.js';
import { DELIMITED_CELLS, type DelimitedColumns, escapeDelimited, textFormat } from './text-formats.js';
import type { VectorColumn } from './vector-columns.js';

/** Describes a table's columns for CSV or TSV. A vector column is expanded into one column for each element. */
export function delimitedColumns(fields: readonly Field[], vectors: readonly VectorColumn[]): DelimitedColumns {
  // A vector column of width 0 is written as one empty column.
  const widths = new Map(vectors.map(({ name, width }) => [name, width]));
  const names = headerNames(fields, vectors);
  return {
    names: () => names.map(escapeDelimited),
    cells(_, out, separator) {
      const writers = fields.map((field) => {
        const width = widths.get(field.name);
        return width === undefined
          ? cellWriter(field, DELIMITED_CELLS, out)
          : vectorCells(field, width, separator, out);
      });
      return ({ columns }) => writers.map((writerFor, at) => writerFor(columns[at]));
    },
  };
}

/**
 * Returns the names for the header, which must be unique. A feature often has the name of another column of the table.
 * The vector's names then get its column's name as a prefix, or are numbered if they still clash.
 */
function headerNames(fields: readonly Field[], vectors: readonly VectorColumn[]): string[] {
  const expanded = new Map(vectors.filter(({ width }) => width > 0).map((vector) => [vector.name, vector]));
  const taken = new Set(fields.map(({ name }) => name).filter((name) => !expanded.has(name)));
  const areFree = (names: string[]): boolean =>
    new Set(names).size === names.length && !names.some((name) => taken.has(name));
  const header = fields.flatMap(({ name }) => {
    const vector = expanded.get(name);
    if (!vector) return [name];
    const choices = [vector.cellNames(), vector.cellNames(`${name}_`)];
    const names = choices.find(areFree) ?? choices[0].map((_, cell) => `${name}_${cell}`);
    for (const cellName of names) taken.add(cellName);
    return names;
  });
  // This throws if a name still occurs twice.
  indexByName(header);
  return header;
}

/** Writes every element of a vector, whose length has already been checked. A null vector gives empty cells. */
function vectorCells(field: Field, width: number, separator: number, out: ByteBuffer): ColumnWriter {
  const { name, type, typeId } = field;
  const valuesAt = typeId === Type.Struct ? type.children.findIndex((child: Field) => child.name === 'values') : -1;
  const itemsOf = cellWriter(
    namedAfterColumn(field, (type.children[valuesAt] ?? field).type.children[0]),
    DELIMITED_CELLS,
    out,
  );
  const [indices, unused] = [new Int32Array(width), new Float64Array(width)];
  return (data) => {
    const vectors = arrowVectorChunk(data, { column: name, firstRow: 0 });
    const list = data.children[valuesAt] ?? data;
    const [startOf, writeItem] = [listStarts(list, name), itemsOf(list.children[0])];
    return (row) => {
      const isNull = vectors.sizeAt(row) === NULL_VECTOR;
      const [start, stored] = isNull ? [0, 0] : [startOf(row), vectors.storedAt(row)];
      if (!isNull) vectors.readCells(row, indices, unused, 0);
      for (let cell = 0, item = 0; cell < width; cell++) {
        if (cell > 0) out.appendByte(separator);
        if (item < stored && indices[item] === cell) writeItem(start + item++);
        else if (!isNull) out.appendByte(ZERO);
      }
    };
  };
}

/** JSON Lines for an arbitrary table, with structs as objects and lists as arrays. */
export const nestedJsonLinesFormat = textFormat(undefined, ({ kept }, out) => {
  const objectsOf = jsonObjects(
    kept.map(({ name }) => name),
    out,
  );
  const writers = kept.map((field) => jsonValues(field, out));
  return ({ columns }) => objectsOf(writers.map((writerFor, at) => writerFor(columns[at])));
});
