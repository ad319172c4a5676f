// Builds test input: Arrow tables, objects of columns, and arrays of rows.
import * as arrow from 'apache-arrow';
import { cellsOf } from './cases.js';

/** The Arrow type for each type name of a recorded case. */
const TYPES = {
  double: () => new arrow.Float64(),
  float: () => new arrow.Float32(),
  int: () => new arrow.Int32(),
  boolean: () => new arrow.Bool(),
  string: () => new arrow.Utf8(),
  vector: () => new arrow.List(new arrow.Field('item', new arrow.Float64(), true)),
};

export const dictionaryOf = (entries = new arrow.Utf8(), indices = new arrow.Int32()) =>
  new arrow.Dictionary(entries, indices);

/** The values as one Arrow `Data` of the given type. */
export function chunkOf(values, type) {
  const builder = arrow.makeBuilder({ type, nullValues: [null, undefined] });
  for (const value of values) builder.append(value);
  return builder.finish().flush();
}

/** The values as a dictionary of the given entries, which is how R, pandas and polars store a factor. */
export function factorOf(values, entries, { ordered = false, type = new arrow.Utf8() } = {}) {
  const codes = values.map((value) => (value === null ? null : entries.indexOf(value)));
  const { values: data, nullBitmap, nullCount } = chunkOf(codes, new arrow.Int32());
  return arrow.makeData({
    type: new arrow.Dictionary(type, new arrow.Int32(), null, ordered),
    dictionary: new arrow.Vector([chunkOf(entries, type)]),
    length: values.length,
    data,
    nullBitmap,
    nullCount,
  });
}

/** A one-batch table from `[name, chunk, metadata]` entries, which may repeat a name or use `__proto__`. */
export function tableFromChunks(entries) {
  const fields = entries.map(([name, chunk, metadata]) => new arrow.Field(name, chunk.type, true, metadata));
  const children = entries.map(([, chunk]) => chunk);
  const data = arrow.makeData({ type: new arrow.Struct(fields), length: children[0].length, children });
  return new arrow.Table(new arrow.RecordBatch(new arrow.Schema(fields), data));
}

/** A one-batch table from an object of chunks by column name. */
export const tableOf = (chunks) => tableFromChunks(Object.entries(chunks));

/** The table of a recorded case. `types` replaces some of the usual Arrow types. A column with `levels` is a dictionary. */
export function arrowTable(columns, types = {}) {
  return tableFromChunks(
    columns.map((column) => [
      column.name,
      column.levels
        ? factorOf(column.values, column.levels, { ordered: column.ordered, type: TYPES[column.type]() })
        : chunkOf(cellsOf(column), { ...TYPES, ...types }[column.type]()),
      column.mlAttr && new Map([['ml_attr', JSON.stringify(column.mlAttr)]]),
    ]),
  );
}

/** The columns of a recorded case as an object of arrays. */
export const plainColumns = (columns) => Object.fromEntries(columns.map((column) => [column.name, cellsOf(column)]));

/** The columns of a recorded case as an array of row objects. */
export function plainRows(columns) {
  const cells = columns.map(cellsOf);
  return cells[0].map((_, row) => Object.fromEntries(columns.map(({ name }, column) => [name, cells[column][row]])));
}
