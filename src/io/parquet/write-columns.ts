// Writes the Parquet columns that make up most of our output: doubles, dense vectors and Spark's sparse vectors.
//
// Parquet stores a nested column as flat leaves, with two levels for each value. The repetition level is 0 where a row
// begins and 1 within it. The definition level counts the optional or repeated fields above the value that are present.
// For the lists [7, 8], [] and [9] of a column that can be null:
//
//     value       7 8 - 9
//     repetition  0 1 0 0
//     definition  2 2 1 2
import { type Data, type DataType, type Field, type FixedSizeList, Float64, Type } from '../../columns/arrow.js';
import { denseVectorType, packBits, sparseVectorType } from '../../columns/arrow-output.js';
import { Validity } from '../../columns/validity.js';
import { compressBytes } from '../../kernel/page-packer.js';
import { joinBytes, totalLength, viewOf } from '../bytes.js';
import { CONVERTED, ELEMENT, LOGICAL, PHYSICAL, REPETITION } from './ids.js';
import { packedRunHeader, repeatedRunHeader } from './run-headers.js';
import { ThriftStruct } from './thrift.js';
import { type Levels, type WrittenChunk, writeChunk } from './write-chunk.js';

/** The names of the two schema elements below a list. parquet-wasm uses the same names. */
const LIST_PATH = ['list', 'element'];

/** Returns the field's Parquet schema elements, depth first, or undefined if only parquet-wasm can write its type. */
export function schemaElements(field: Field): ThriftStruct[] | undefined {
  const { type } = field;
  const isDense = type.typeId === Type.FixedSizeList;
  const ours = [
    new Float64(),
    sparseVectorType(),
    ...(isDense ? [denseVectorType((type as FixedSizeList).listSize)] : []),
  ];
  return ours.some((candidate) => isSameType(candidate, type)) ? elementsOf(field) : undefined;
}

function isSameType(a: DataType, b: DataType): boolean {
  const [ours, theirs] = [a.children ?? [], b.children ?? []];
  const isSame = ({ name, nullable, type }: Field, at: number): boolean =>
    name === theirs[at].name && nullable === theirs[at].nullable && isSameType(type, theirs[at].type);
  return a.typeId === b.typeId && String(a) === String(b) && ours.every(isSame);
}

function elementsOf({ name, nullable, type }: Field): ThriftStruct[] {
  const named = (elementName: string, repetition: number): ThriftStruct =>
    new ThriftStruct().with({ [ELEMENT.name]: elementName }).withInt32({ [ELEMENT.repetition]: repetition });
  const element = named(name, nullable ? REPETITION.optional : REPETITION.required);
  if (type.typeId === Type.Float) return [element.withInt32({ [ELEMENT.physicalType]: PHYSICAL.double })];
  if (type.typeId === Type.Int) {
    const converted = type.bitWidth === 8 ? CONVERTED.int8 : undefined;
    return [element.withInt32({ [ELEMENT.physicalType]: PHYSICAL.int32, [ELEMENT.convertedType]: converted })];
  }
  const children = type.children.flatMap(elementsOf);
  if (type.typeId === Type.Struct)
    return [element.withInt32({ [ELEMENT.children]: type.children.length }), ...children];
  const list = element
    .withInt32({ [ELEMENT.children]: 1, [ELEMENT.convertedType]: CONVERTED.list })
    .with({ [ELEMENT.logicalType]: new ThriftStruct().with({ [LOGICAL.list]: new ThriftStruct() }) });
  return [list, named(LIST_PATH[0], REPETITION.repeated).withInt32({ [ELEMENT.children]: 1 }), ...children];
}

/**
 * Writes a field that has `schemaElements`, as one chunk for each leaf. Returns undefined for vectors with nulls, and
 * for nulls in a field that is not nullable. Those are left to parquet-wasm.
 */
export function writeColumn({ name, nullable }: Field, data: Data): WrittenChunk[] | undefined {
  const depth = Number(nullable);
  if (data.typeId === Type.Float && data.nullCount > 0)
    return nullable ? [writeNullableDoubles(name, data)] : undefined;
  const { length, children } = data;
  // Spark's struct for a dense vector has no size and no indices.
  const isDenseStruct = data.typeId === Type.Struct && [1, 2].every((at) => children[at].nullCount === length);
  if (isDenseStruct ? data.nullCount > 0 || hasNulls(children[3]) : hasNulls(data)) return undefined;
  const writeFlat = (path: string[], level: number, values: Int32Array | Float64Array): WrittenChunk =>
    writeChunk(
      path,
      levelsOf(length, level > 0 ? [repeatedRun(level, length)] : undefined),
      values.subarray(0, length),
    );
  if (data.typeId === Type.Float) return [writeFlat([name], depth, data.values)];
  if (data.typeId === Type.FixedSizeList) {
    const offsets = new Int32Array(length + 1).map((_, row) => row * data.stride);
    return [
      writeChunk([name, ...LIST_PATH], listLevels(offsets, depth), children[0].values.subarray(0, offsets[length])),
    ];
  }
  // What remains is Spark's vector struct.
  const [type, size, indices, values] = children;
  const levelsOfList = (list: Data): Levels => listLevels(list.valueOffsets.subarray(0, length + 1), depth + 1);
  const cellsOf = ({ valueOffsets, children }: Data): Int32Array | Float64Array =>
    children[0].values.subarray(valueOffsets[0], valueOffsets[length]);
  const none = new Int32Array();
  const levels = isDenseStruct
    ? levelsOf(length, [repeatedRun(0, length)], [repeatedRun(depth, length)])
    : levelsOfList(indices);
  return [
    writeFlat([name, 'type'], depth, new Int32Array(type.values.subarray(0, length))),
    isDenseStruct
      ? writeChunk([name, 'size'], levelsOf(length, [repeatedRun(depth, length)]), none)
      : writeFlat([name, 'size'], depth + 1, size.values),
    writeChunk([name, 'indices', ...LIST_PATH], levels, isDenseStruct ? none : cellsOf(indices)),
    writeChunk(
      [name, 'values', ...LIST_PATH],
      !isDenseStruct && sharesOffsets(indices, values) ? levels : levelsOfList(values),
      cellsOf(values),
    ),
  ];
}

const hasNulls = ({ nullCount, children }: Data): boolean => nullCount > 0 || children.some(hasNulls);

const sharesOffsets = ({ valueOffsets: a }: Data, { valueOffsets: b }: Data): boolean =>
  a.buffer === b.buffer && a.byteOffset === b.byteOffset;

/** Writes a column of doubles that has nulls. */
function writeNullableDoubles(name: string, data: Data): WrittenChunk {
  const { length } = data;
  const validity = new Validity(data, { column: name, firstRow: 0 });
  const bits = packBits(length, (row) => !validity.isNull(row));
  const values = (data.values as Float64Array).subarray(0, length).filter((_, row) => !validity.isNull(row));
  return writeChunk([name], levelsOf(length, packedRun(bits, length)), values);
}

/**
 * Encodes the levels of a list column from its offsets.
 * @param depth is the definition level of an empty list. That of an item is one more.
 */
function listLevels(offsets: Int32Array, depth: number): Levels {
  const rows = offsets.length - 1;
  const repetitions = new Uint8Array(Math.ceil((offsets[rows] - offsets[0] + rows) / 8)).fill(0xff);
  const definitions: Uint8Array[] = [];
  let [count, runStart, isRunEmpty] = [0, 0, false];
  const endRun = (): void => {
    if (count > runStart) definitions.push(repeatedRun(isRunEmpty ? depth : depth + 1, count - runStart));
    runStart = count;
  };
  for (let row = 0; row < rows; row++) {
    const items = offsets[row + 1] - offsets[row];
    if ((items === 0) !== isRunEmpty) endRun();
    isRunEmpty = items === 0;
    repetitions[count >>> 3] &= ~(1 << (count & 7));
    count += Math.max(1, items);
  }
  endRun();
  return levelsOf(count, packedRun(repetitions, count), definitions);
}

const repeatedRun = (level: number, count: number): Uint8Array => Uint8Array.of(...repeatedRunHeader(count), level);

const packedRun = (bits: Uint8Array, count: number): Uint8Array[] => [
  Uint8Array.from(packedRunHeader(count)),
  bits.subarray(0, Math.ceil(count / 8)),
];

/**
 * Joins and compresses a page's levels. Each kind that the leaf has is written as a 4-byte length and then its runs.
 */
function levelsOf(count: number, ...kinds: readonly (readonly Uint8Array[] | undefined)[]): Levels {
  const parts = kinds.flatMap((runs) => {
    if (!runs) return [];
    const length = new Uint8Array(Int32Array.BYTES_PER_ELEMENT);
    viewOf(length).setUint32(0, totalLength(runs), true);
    return [length, ...runs];
  });
  return { count, bytes: compressBytes(joinBytes(parts)) };
}
