// Writes cells as JSON, with structs as objects and lists as arrays. The items of a list are written like a column of
// their type, so that a null item stays null and a 64-bit integer keeps its digits.
import { type Data, type Field, Type, type Union, UnionMode } from 'apache-arrow';
import { LARGE_LIST } from '../../columns/arrow-types.js';
import { offsetReader } from '../../columns/offsets.js';
import { Validity } from '../../columns/validity.js';
import { CLOSE_ARRAY, CLOSE_OBJECT, COMMA, OPEN_ARRAY, OPEN_OBJECT } from '../ascii.js';
import { ByteBuffer } from '../byte-buffer.js';
import type { CellFormatter } from './cell-text.js';
import { type CellStyle, type CellWriter, cellWriter } from './cell-writer.js';

/** Makes the `CellWriter` for one chunk of a column. */
export type ColumnWriter = (data: Data) => CellWriter;

/** A map is a list of entries, each with a `key` and a `value`. */
const LIST_TYPES: readonly number[] = [Type.List, Type.FixedSizeList, LARGE_LIST, Type.Map];

/** Whether a field's cells are made of other cells. */
export const isNested = ({ typeId }: Field): boolean => [...LIST_TYPES, Type.Struct, Type.Union].includes(typeId);

/** Converts a number's text to JSON, which has no NaN or infinity. NaN becomes null, and 1e999 reads as infinity. */
export function jsonNumber(text: string | null): string {
  return text === null || text === 'NaN' ? 'null' : text === '-0' ? '-0.0' : text.replace('Infinity', '1e999');
}

const JSON_CELLS: CellStyle = {
  quotesAllStrings: true,
  format: (text, isString) => (isString ? JSON.stringify(text) : jsonNumber(text)),
};

/** Returns a function that gives the index of a row's first item in the list's child column. */
export function listStarts(list: Data, column: string): (row: number) => number {
  return list.typeId === Type.FixedSizeList ? (row) => row * list.stride : offsetReader(list, { column, firstRow: 0 });
}

/** Renames a list's item field or a struct's member after its column, so that error messages name the column. */
export const namedAfterColumn = ({ name }: Field, child: Field): Field => child.clone({ name });

/** Returns a function that combines one cell writer for each name into a writer of JSON objects. */
export function jsonObjects(names: readonly string[], out: ByteBuffer): (cells: CellWriter[]) => CellWriter {
  const keys = names.map((name, index) => new TextEncoder().encode(`${index > 0 ? ',' : ''}${JSON.stringify(name)}:`));
  return (cells) => (row) => {
    out.appendByte(OPEN_OBJECT);
    for (let index = 0; index < cells.length; index++) {
      out.append(keys[index]);
      cells[index](row);
    }
    out.appendByte(CLOSE_OBJECT);
  };
}

/** Writes a column of any type as JSON. */
export function jsonValues(field: Field, out: ByteBuffer): ColumnWriter {
  if (!isNested(field)) return cellWriter(field, JSON_CELLS, out);
  const { name, type, typeId } = field;
  const members: ColumnWriter[] = type.children.map((child: Field) => jsonValues(namedAfterColumn(field, child), out));
  const objectsOf = jsonObjects(
    type.children.map((child: Field) => child.name),
    out,
  );
  return (data) => {
    const children = members.map((writerFor, at) => writerFor(data.children[at]));
    // A union has no nulls of its own.
    if (typeId === Type.Union) return unionMember(data, children);
    const write = typeId === Type.Struct ? objectsOf(children) : jsonList(listStarts(data, name), children[0], out);
    const validity = new Validity(data, { column: name, firstRow: 0 });
    return (row) => (validity.isNull(row) ? out.appendText('null') : write(row));
  };
}

function jsonList(startOf: (row: number) => number, writeItem: CellWriter, out: ByteBuffer): CellWriter {
  return (row) => {
    out.appendByte(OPEN_ARRAY);
    for (let start = startOf(row), item = start, end = startOf(row + 1); item < end; item++) {
      if (item > start) out.appendByte(COMMA);
      writeItem(item);
    }
    out.appendByte(CLOSE_ARRAY);
  };
}

function unionMember({ type, typeIds, valueOffsets }: Data, members: readonly CellWriter[]): CellWriter {
  const { mode, typeIdToChildIndex } = type as Union;
  return (row) => members[typeIdToChildIndex[typeIds[row]]](mode === UnionMode.Dense ? valueOffsets[row] : row);
}

/** Converts the cells of a nested column to JSON text, for a format whose cells are flat. */
export function jsonFormatter(field: Field): CellFormatter {
  const [out, decoder] = [new ByteBuffer(), new TextDecoder()];
  const writerFor = jsonValues(field, out);
  return {
    isString: true,
    of(data) {
      const write = writerFor(data);
      return (row) => {
        out.length = 0;
        write(row);
        const text = decoder.decode(out.contents());
        return text === 'null' ? null : text;
      };
    },
  };
}
