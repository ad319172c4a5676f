// Classifies parsed JSON values for type inference, and converts them to Arrow columns of the inferred type.
import { type Data, type Field, Float64, type Int, makeData, Type } from 'apache-arrow';
import { nullsOf, packBits } from '../../columns/arrow-output.js';
import { DENSE_VECTOR, SPARSE_VECTOR } from '../../columns/arrow-types.js';
import { packText } from '../../columns/packed-text.js';
import { isErrorCell } from '../../kernel/error-cells.js';
import { isKeptName } from '../kept-names.js';
import { NestedText, NumberLiteral } from './json-values.js';
import { type Currency, valueOfMoney } from './money.js';
import type { CellKind } from './type-stats.js';
import type { WordClassifier } from './words.js';

const NULL_WORD = /^\s*(?:na|#?n\/a|null|)\s*$/i;
const NUMERAL = /^\s*[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?\s*$/i;
/** The numbers that JSON cannot express, which Spark and others write as strings. */
const NON_FINITE = /^(?:NaN|-?Infinity)$/;

const isNumberOrNull = (value: unknown): boolean =>
  typeof value === 'number' || value === null || value instanceof NumberLiteral;
/** Whether a value is an array of only numbers and nulls. */
export const isList = (value: unknown): value is unknown[] => Array.isArray(value) && value.every(isNumberOrNull);

/**
 * A vector as Spark writes it in JSON. `type` says if it is dense or sparse, and only a sparse one needs `size` and
 * `indices`.
 */
export interface SparkVector {
  readonly type: number;
  readonly size?: number | null;
  readonly indices?: number[] | null;
  readonly values: unknown[];
}

/** Whether an object has the shape of a `SparkVector`. */
export function isVector(value: object): value is SparkVector {
  const { type, size, indices, values } = value as SparkVector;
  const isIndex = (index: unknown): boolean => typeof index === 'number' && (index | 0) === index;
  return (
    isList(values) &&
    (type === DENSE_VECTOR ||
      (type === SPARSE_VECTOR && isIndex(size) && Array.isArray(indices) && indices.every(isIndex)))
  );
}

/** Returns the narrowest kind that holds a number. -0 is `real`, since an integer would lose its sign. */
export function kindOfNumber(value: number): CellKind {
  return Object.is(value, value | 0) ? 'int32' : Number.isSafeInteger(value) && value !== 0 ? 'int64' : 'real';
}

/** Returns the kind of any JSON value but null. */
export function kindOfValue(value: unknown, classifier: WordClassifier): CellKind {
  if (typeof value === 'number') return kindOfNumber(value);
  if (typeof value === 'boolean') return 'boolean';
  if (value instanceof NumberLiteral && !value.isInteger) return kindOfNumber(Number(value.digits));
  if (value instanceof NumberLiteral)
    return BigInt.asIntN(64, BigInt(value.digits)) === BigInt(value.digits) ? 'int64' : 'longInteger';
  if (typeof value !== 'string') return isList(value) ? 'list' : isVector(value as object) ? 'vector' : 'nested';
  if (isErrorCell(value)) return 'error';
  if (NULL_WORD.test(value)) return 'nullWord';
  if (NUMERAL.test(value)) return /^0\d+$/.test(value) ? 'padded' : 'numeral';
  return NON_FINITE.test(value) ? 'real' : classifier.kindOf(value);
}

/** Returns a value as it appears in a column of strings or in a message. */
export function textOfValue(value: unknown): string {
  if (value instanceof NumberLiteral) return value.digits;
  if (value instanceof NestedText) return value.text;
  try {
    return typeof value === 'object' ? JSON.stringify(value) : String(value);
  } catch {
    return '(nested too deeply)';
  }
}

function numberOf(value: unknown): number | undefined {
  if (typeof value === 'number' || typeof value === 'boolean') return Number(value);
  if (value instanceof NumberLiteral) return Number(value.digits);
  if (typeof value !== 'string') return undefined;
  if (/^(?:true|false)$/i.test(value)) return Number(value.toLowerCase() === 'true');
  return NUMERAL.test(value) || NON_FINITE.test(value) ? Number(value) : undefined;
}

/**
 * Converts values to an Arrow column of the field's type. `reject` is called for one that does not fit, and must throw.
 * @param currency is that of the amounts of money that a column of numbers may hold.
 */
export function columnOfValues(
  values: readonly unknown[],
  { name, type }: Field,
  reject: (row: number) => never,
  currency?: Currency,
): Data {
  const { length } = values;
  const [isText, isKept] = [type.typeId === Type.Utf8, isKeptName(name)];
  const cells = values.map((value, row) => {
    if (typeof value === 'string') {
      if (isText) return !isKept && isErrorCell(value) ? null : value;
      return NULL_WORD.test(value) || isErrorCell(value) ? null : (valueOfMoney(value, currency) ?? value);
    }
    if (!(value instanceof NumberLiteral) || (value.isInteger && type.typeId !== Type.Float)) return value;
    // Only the start of a stream can have given a kept column a type that would change this number.
    return !isKept ? Number(value.digits) : isText ? value : reject(row);
  });
  const base = { type, length, ...nullsOf(length, (row) => cells[row] === null) };
  const converted = <T>(convert: (value: unknown) => T | undefined, missing: T): T[] =>
    cells.map((value, row) => (value === null ? missing : (convert(value) ?? reject(row))));
  switch (type.typeId) {
    case Type.Utf8: {
      const { offsets, bytes } = packText(converted(textOfValue, ''));
      return makeData({ ...base, valueOffsets: offsets, data: bytes });
    }
    case Type.Float:
      return makeData({ ...base, data: new Float64Array(converted(numberOf, 0)) });
    case Type.Bool: {
      const flags = converted((value) => [false, true][numberOf(value) as number], false);
      return makeData({ ...base, data: packBits(length, (row) => flags[row]) });
    }
    case Type.Int:
      return makeData({
        ...base,
        data:
          (type as Int).bitWidth === 32
            ? new Int32Array(converted(numberOf, 0))
            : new BigInt64Array(converted(int64Of, 0n)),
      });
    case Type.List:
      return listColumn(
        converted((value) => (isList(value) ? value : undefined), []),
        base,
      );
    case Type.Struct:
      return vectorColumn(
        converted(
          (value) =>
            isList(value)
              ? { type: DENSE_VECTOR, values: value }
              : isVector(value as object)
                ? (value as SparkVector)
                : undefined,
          { type: DENSE_VECTOR, values: [] },
        ),
        base,
      );
    default:
      // This is the Null type, so any value that is not missing is rejected.
      converted(() => undefined, null);
      return makeData({ type, length });
  }
}

function int64Of(value: unknown): bigint | undefined {
  const exact =
    value instanceof NumberLiteral
      ? BigInt(value.digits)
      : Number.isSafeInteger(numberOf(value))
        ? BigInt(numberOf(value) as number)
        : undefined;
  return exact !== undefined && BigInt.asIntN(64, exact) === exact ? exact : undefined;
}

type Base = { type: Field['type']; length: number };

function listColumn(lists: readonly (readonly unknown[])[], base: Base): Data {
  const valueOffsets = new Int32Array(lists.length + 1);
  for (const [row, { length }] of lists.entries()) valueOffsets[row + 1] = valueOffsets[row] + length;
  const length = valueOffsets[lists.length];
  const { type } = base.type.children[0];
  const data = type instanceof Float64 ? new Float64Array(length) : new Int32Array(length);
  const isNull = new Uint8Array(length);
  for (const [row, list] of lists.entries()) {
    for (let index = 0, at = valueOffsets[row]; index < list.length; index++, at++) {
      const cell = list[index];
      if (cell === null) isNull[at] = 1;
      else data[at] = typeof cell === 'number' ? cell : (numberOf(cell) as number);
    }
  }
  const nulls = isNull.includes(1) ? nullsOf(length, (at) => isNull[at] === 1) : { nullCount: 0 };
  const child = makeData({ type, length, data, ...nulls });
  return makeData({ ...base, valueOffsets, child });
}

function vectorColumn(vectors: readonly SparkVector[], base: Base): Data {
  const { length } = base;
  const [type, size, indices, values] = base.type.children.map((field: Field) => ({ type: field.type, length }));
  const children = [
    makeData({ ...type, data: Int8Array.from(vectors, (vector) => vector.type) }),
    makeData({
      ...size,
      data: Int32Array.from(vectors, (vector) =>
        vector.type === SPARSE_VECTOR ? (vector.size as number) : vector.values.length,
      ),
    }),
    listColumn(
      vectors.map((vector) => (vector.type === SPARSE_VECTOR ? (vector.indices as number[]) : [])),
      indices,
    ),
    listColumn(
      vectors.map((vector) => vector.values),
      values,
    ),
  ];
  return makeData({ ...base, children });
}
