// DuckDB computes the delta encoding of 32-bit integers in 64 bits, so a step between distant values takes 33.
// parquet-wasm refuses such a page. The encoding does not depend on the width, so we tell the library that the column
// has 64-bit integers, and then keep the low half of each.
import { type Data, type DataType, type Int, Int64, makeData, Schema, Type } from 'apache-arrow';
import { withChildren } from '../arrow/nested-types.js';
import { CHUNK, COLUMN, ELEMENT, ENCODING, FILE, GROUP, PHYSICAL } from './ids.js';
import type { ThriftStruct } from './thrift.js';

/** Whether all the values of a chunk are deltas of 32-bit integers. */
function hasDeltas(chunk: ThriftStruct): boolean {
  const column = chunk.struct(CHUNK.metadata);
  // The hybrid encoding is that of the levels.
  const encodings = column.numbers(COLUMN.encodings).filter((encoding) => encoding !== ENCODING.hybrid);
  const isDelta = encodings.length > 0 && encodings.every((encoding) => encoding === ENCODING.delta);
  return isDelta && column.number(COLUMN.physicalType) === PHYSICAL.int32;
}

/**
 * For the footer of a file with one row group and the columns of `schema`: if it needs widening, returns the footer and
 * the schema in which those integers have 64 bits.
 */
export function widened(footer: ThriftStruct, schema: Schema): { footer: ThriftStruct; schema: Schema } | undefined {
  if (!footer.has(FILE.writer) || !footer.text(FILE.writer).startsWith('DuckDB')) return undefined;
  const [group] = footer.structs(FILE.rowGroups);
  const chunks = group.structs(GROUP.columns);
  const isWide: boolean[] = [];
  const widen = (type: DataType & { bitWidth?: number }): DataType => {
    if (type.children?.length) return withChildren(type, (child) => widen(child.type));
    isWide.push(type.typeId === Type.Int && type.bitWidth === 32 && hasDeltas(chunks[isWide.length]));
    return isWide.at(-1) ? new Int64() : type;
  };
  const fields = schema.fields.map((field) => field.clone({ type: widen(field.type) }));
  if (!isWide.includes(true)) return undefined;
  let leaf = 0;
  const plain = { [ELEMENT.convertedType]: undefined, [ELEMENT.logicalType]: undefined };
  const elements = footer.structs(FILE.schema).map((element) => {
    const isWidened = element.has(ELEMENT.physicalType) && isWide[leaf++];
    return isWidened ? element.with({ ...plain, [ELEMENT.physicalType]: PHYSICAL.int64 }) : element;
  });
  const columns = chunks.map((chunk, at) => {
    const changes = { [COLUMN.physicalType]: PHYSICAL.int64, [COLUMN.statistics]: undefined };
    return isWide[at] ? chunk.with({ [CHUNK.metadata]: chunk.struct(CHUNK.metadata).with(changes) }) : chunk;
  });
  return {
    footer: footer.with({ [FILE.schema]: elements, [FILE.rowGroups]: [group.with({ [GROUP.columns]: columns })] }),
    schema: new Schema(fields),
  };
}

/** Gives data that was decoded with widened integers its own type again. */
export function narrowed(data: Data, type: DataType & { bitWidth?: number }): Data {
  const { offset, length, nullCount, nullBitmap, values } = data;
  if (type.children?.length) {
    const children = data.children.map((child, at) => narrowed(child, type.children[at].type));
    return data.clone(type, offset, length, nullCount, data.buffers, children);
  }
  if (type.typeId !== Type.Int || type.bitWidth === (data.type as Int).bitWidth) return data;
  const words = new Int32Array(values.buffer, values.byteOffset, 2 * length);
  const low = new type.ArrayType(length);
  for (let row = 0; row < length; row++) low[row] = words[2 * row];
  return makeData({ type, length, nullCount, nullBitmap, ...{ data: low } });
}
