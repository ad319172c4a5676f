// Writes an arbitrary table, including its nested columns, as CSV or JSON Lines. The items of a vector or a list are
// written like a column of their type, so that a null item stays null and a 64-bit integer keeps its digits.
import { type Data, type Field, Type } from 'apache-arrow';
import { LARGE_LIST } from '../../columns/arrow-types.js';
import { NULL_VECTOR } from '../../columns/column.js';
import { indexByName } from '../../columns/frame.js';
import { offsetReader } from '../../columns/offsets.js';
import { Validity } from '../../columns/validity.js';
import { arrowVectorChunk } from '../../columns/vector-chunks.js';
import { CLOSE_ARRAY, COMMA, OPEN_ARRAY, ZERO } from '../ascii.js';
import type { ByteBuffer } from '../byte-buffer.js';
import { type CellWriter, cellWriter } from './cell-writer.js';
import {
  DELIMITED_CELLS,
  type DelimitedColumns,
  escapeDelimited,
  JSON_CELLS,
  jsonObjects,
  textFormat,
} from './text-formats.js';
import type { VectorColumn } from './vector-columns.js';

/** Makes the `CellWriter` for one chunk of a column. */
type ColumnWriter = (data: Data) => CellWriter;

/** Returns a function that gives the index of a row's first item in the list's child column. */
function listStarts(list: Data, column: string): (row: number) => number {
  return list.typeId === Type.FixedSizeList ? (row) => row * list.stride : offsetReader(list, { column, firstRow: 0 });
}

/** Renames a list's item field or a struct's member after its column, so that error messages name the column. */
const namedAfterColumn = ({ name }: Field, child: Field): Field => child.clone({ name });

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
  const objectsOf = jsonMembers(kept, (field) => field, out);
  return ({ columns }) => objectsOf(columns);
});

/** Writes a set of columns as one JSON object for each row. `forMessages` renames a field for error messages. */
function jsonMembers(
  fields: readonly Field[],
  forMessages: (field: Field) => Field,
  out: ByteBuffer,
): (columns: readonly Data[]) => CellWriter {
  const objectsOf = jsonObjects(
    fields.map(({ name }) => name),
    out,
  );
  const writers = fields.map((field) => jsonValues(forMessages(field), out));
  return (columns) => objectsOf(writers.map((writerFor, at) => writerFor(columns[at])));
}

/** Writes a column of any supported type as JSON, recursing into structs and lists. */
function jsonValues(field: Field, out: ByteBuffer): ColumnWriter {
  const { name, type, typeId } = field;
  let writerFor: ColumnWriter;
  if (typeId === Type.Struct) {
    const objectsOf = jsonMembers(type.children, (child) => namedAfterColumn(field, child), out);
    writerFor = ({ children }) => objectsOf(children);
  } else if ([Type.List, Type.FixedSizeList, LARGE_LIST].includes(typeId)) writerFor = jsonLists(field, out);
  else return cellWriter(field, JSON_CELLS, out);
  return (data) => {
    const [validity, write] = [new Validity(data, { column: name, firstRow: 0 }), writerFor(data)];
    return (row) => (validity.isNull(row) ? out.appendText('null') : write(row));
  };
}

function jsonLists(field: Field, out: ByteBuffer): ColumnWriter {
  const itemsOf = jsonValues(namedAfterColumn(field, field.type.children[0]), out);
  return (list) => {
    const [startOf, writeItem] = [listStarts(list, field.name), itemsOf(list.children[0])];
    return (row) => {
      out.appendByte(OPEN_ARRAY);
      for (let start = startOf(row), item = start, end = startOf(row + 1); item < end; item++) {
        if (item > start) out.appendByte(COMMA);
        writeItem(item);
      }
      out.appendByte(CLOSE_ARRAY);
    };
  };
}
