// What a stage has learned is one row of a Parquet file. These functions turn it into plain values, and back.
import * as arrow from 'apache-arrow';
import { nullsOf, packBits } from '../columns/arrow-output.js';
import { packText, unpackText } from '../columns/packed-text.js';
import { batchOf } from '../io/format.js';
import { nodeHost } from '../io/node-host.js';
import { readTable } from '../io/node-read.js';
import { SPARK_SCHEMA_KEY } from '../io/parquet/ids.js';
import { batchToParquet } from '../io/write/parquet-format.js';
import type { SparkType, StructType } from './types.js';

/** The rows of a folder of Parquet files, as plain objects. */
export async function readRows(folder: string): Promise<unknown[]> {
  const { batches } = await readTable(folder, { format: 'parquet' });
  return batches.flatMap(({ data }) => cellsOf(data));
}

/** The cells of an Arrow chunk as plain values. Arrow's own getters would drop a byte order mark from a level. */
function cellsOf(data: arrow.Data): unknown[] {
  const { length, typeId, children, valueOffsets } = data;
  const each = (cellAt: (row: number) => unknown): unknown[] =>
    Array.from({ length }, (_, row) => (data.getValid(row) ? cellAt(row) : null));
  if (length === 0) return [];
  if (typeId === arrow.Type.Utf8) {
    const texts = unpackText({ offsets: valueOffsets.subarray(0, length + 1), bytes: data.values }, 'data');
    return each((row) => texts[row]);
  }
  const inner = children.map(cellsOf);
  // A map is a list of entries, each with a `key` and a `value`.
  if (typeId === arrow.Type.List || typeId === arrow.Type.Map)
    return each((row) => inner[0].slice(valueOffsets[row], valueOffsets[row + 1]));
  if (typeId === arrow.Type.Struct) {
    const names: string[] = data.type.children.map(({ name }: arrow.Field) => name);
    // A forest has a row for each node, and copying an object of the right shape is much faster than building one.
    const blank = Object.fromEntries(names.map((name) => [name, null]));
    return each((row) => {
      const cells: Record<string, unknown> = { ...blank };
      for (let at = 0; at < names.length; at++) cells[names[at]] = inner[at][row];
      return cells;
    });
  }
  return [...new arrow.Vector([data])];
}

/** The bytes of a Parquet file that has this one row. */
export function rowAsParquet(type: StructType, row: object): Promise<Uint8Array> {
  const data = chunkOf(type, [row]);
  const batch = batchOf(new arrow.Schema(data.type.children), 1, data.children);
  return batchToParquet(batch, nodeHost, new Map([[SPARK_SCHEMA_KEY, JSON.stringify(type)]]));
}

/** Plain values as an Arrow chunk of the given Spark type. An undefined cell becomes null. */
function chunkOf(type: SparkType, cells: readonly unknown[]): arrow.Data {
  const { length } = cells;
  const base = { length, ...nullsOf(length, (row) => cells[row] === undefined) };
  const numbers = cells as number[];
  if (type === 'byte') return arrow.makeData({ ...base, type: new arrow.Int8(), data: Int8Array.from(numbers) });
  if (type === 'integer') return arrow.makeData({ ...base, type: new arrow.Int32(), data: Int32Array.from(numbers) });
  if (type === 'double')
    return arrow.makeData({ ...base, type: new arrow.Float64(), data: Float64Array.from(numbers) });
  if (type === 'boolean')
    return arrow.makeData({ ...base, type: new arrow.Bool(), data: packBits(length, (row) => cells[row] === true) });
  if (type === 'string') {
    const { offsets, bytes } = packText(cells as string[]);
    return arrow.makeData({ ...base, type: new arrow.Utf8(), valueOffsets: offsets, data: bytes });
  }
  if (type.type === 'udt') return chunkOf(type.sqlType, cells);
  if (type.type === 'struct') {
    const rows = cells as Record<string, unknown>[];
    const children = type.fields.map((field) =>
      chunkOf(
        field.type,
        rows.map((row) => row[field.name]),
      ),
    );
    const fields = type.fields.map(({ name, nullable }, at) => new arrow.Field(name, children[at].type, nullable));
    return arrow.makeData({ ...base, type: new arrow.Struct(fields), children });
  }
  const lists = cells.map((list) => (list ?? []) as unknown[]);
  const valueOffsets = new Int32Array(length + 1);
  for (const [row, list] of lists.entries()) valueOffsets[row + 1] = valueOffsets[row] + list.length;
  if (type.type === 'map') {
    const child = chunkOf(MAP_ENTRY, lists.flat()) as arrow.Data<arrow.Struct>;
    return arrow.makeData({
      ...base,
      type: new arrow.Map_(new arrow.Field('key_value', child.type, false)),
      valueOffsets,
      child,
    });
  }
  const child = chunkOf(type.elementType, lists.flat());
  const element = new arrow.Field('element', child.type, type.containsNull);
  return arrow.makeData({ ...base, type: new arrow.List(element), valueOffsets, child });
}

const MAP_ENTRY: StructType = {
  type: 'struct',
  fields: ['key', 'value'].map((name) => ({ name, type: 'string', nullable: name === 'value', metadata: {} })),
};
