// What a feature stage knows of a column before it reads any value: its type, its size and Spark's metadata.
import { Type } from '../../columns/arrow.js';
import type { ArrowFrame } from '../../columns/arrow-frame.js';
import { type ColumnInfo, NULL_VECTOR, storedType, type VectorChunk } from '../../columns/column.js';
import { INFERRED_TYPES } from '../../columns/inferred-types.js';
import { type Attribute, numberAttribute, vectorAttributes } from '../../columns/ml-attr.js';
import { PLAIN_NUMBERS } from '../../columns/plain-to-arrow.js';
import { formatCount, quote, RFormulaError } from '../../errors.js';
import { FROM_TEXT_KEY } from '../../ml/column-use.js';
import { statedVectorSize } from '../../ml/vector-size.js';

/** A column that a stage reads. The `size` of vectors is undefined only if no row and no metadata shows it. */
export interface Input extends ColumnInfo {
  /** Whether the column is of Spark's vector struct, whose rows may leave zeros out. */
  readonly isSparse: boolean;
  /**
   * Set where the data does not declare the type of its numbers. Those of `text` have the `numberFormat` that all the
   * column's cells suggest. Those that are like JavaScript's have one only if the stage knows it.
   */
  readonly untyped?: 'javascript' | 'text';
  /** Set on numbers that were strings in Spark, such as postcodes. */
  readonly standsForText?: boolean;
}

/**
 * Describes a column, which must exist.
 * @param usualSize is the size that vectors are taken to have if nothing shows theirs.
 */
export function describeInput(frame: ArrowFrame, name: string, usualSize: number | undefined): Input {
  const given = frame.describe(name);
  // A column of nulls has no type of its own, but a VectorSizeHint may have described it.
  const isHinted = given.type === 'null' && given.mlAttr?.includes('"num_attrs"');
  const info: ColumnInfo = { ...given, type: isHinted ? 'vector' : storedType(given) };
  const { type, metadata } = frame.schema.fields[frame.names().indexOf(name)];
  if (info.type !== 'vector') return { ...info, isSparse: false, ...untypedNumbers(type, metadata.get(FROM_TEXT_KEY)) };
  const isSparse = type.typeId === Type.Struct;
  return { ...info, isSparse, size: info.size ?? statedVectorSize(info) ?? firstSize(frame, name) ?? usualSize };
}

function untypedNumbers(type: object, inferred: string | undefined): Partial<Input> {
  if (inferred === 'integer' || inferred === 'double') return { untyped: 'text', numberFormat: inferred };
  if (type === PLAIN_NUMBERS || inferred !== undefined) return { untyped: 'javascript', numberFormat: undefined };
  return INFERRED_TYPES.has(type) ? { untyped: 'text' } : {};
}

function firstSize(frame: ArrowFrame, name: string): number | undefined {
  let size = NULL_VECTOR;
  frame.column(name).eachChunk<VectorChunk>(0, frame.numRows, (chunk, _, rows) => {
    for (let row = 0; row < rows && size === NULL_VECTOR; row++) size = chunk.sizeAt(row);
  });
  return size === NULL_VECTOR ? undefined : size;
}

/** Whether a stage would plan the same for both. */
export function isSameInput(a: Input | undefined, b: Input | undefined): boolean {
  const keys = ['name', 'type', 'numberFormat', 'size', 'isSparse', 'untyped', 'mlAttr'] as const;
  return keys.every((key) => a?.[key] === b?.[key]);
}

/** Throws unless the column has one of these types. A column with only missing values always passes. */
export function checkType(kind: string, { name, type, holds }: Input, types: readonly string[]): void {
  if (type === 'null' || types.includes(type)) return;
  const message = `Column ${quote(name)} holds ${holds}, but the ${kind} needs ${types.map((each) => `${each}s`).join(' or ')}.`;
  throw new RFormulaError('COLUMN_TYPE', message, { column: name });
}

/** Throws unless the vectors have the size that a stage was fitted on. */
export function checkSize(kind: string, { name, size }: Input, fitted: number): void {
  if (size === undefined || size === fitted) return;
  const message = `The vectors in column ${quote(name)} have length ${formatCount(size)}, but the ${kind} needs ${formatCount(fitted)}.`;
  throw new RFormulaError('VECTOR_LENGTH', message, { column: name });
}

/**
 * The most cells whose attributes are listed. A few bytes of metadata can claim any size, and each cell takes memory.
 */
const MAX_LISTED_CELLS = 2 ** 25;

/** The attribute of each cell of a vector, or undefined if the metadata has only its size, or nothing. */
export function cellAttributes(input: Input): Attribute[] | undefined {
  const { size, cells } = vectorAttributes(input);
  if (cells.length === 0) return undefined;
  if (size !== input.size) {
    const message = `The ml_attr metadata of column ${quote(input.name)} describes ${size} cells, but its vectors have ${input.size}.`;
    throw new RFormulaError('VECTOR_LENGTH', message, { column: input.name });
  }
  if (size !== undefined && size > MAX_LISTED_CELLS) {
    const message = `The ml_attr metadata of column ${quote(input.name)} can describe vectors of at most ${formatCount(MAX_LISTED_CELLS)} cells.`;
    throw new RFormulaError('LIMIT', message, { column: input.name });
  }
  const all = new Array<Attribute>(size as number).fill(NUMERIC);
  for (const cell of cells) all[cell.idx as number] = cell;
  return all;
}

/** The attribute of a column of numbers. */
export function scalarAttribute(input: Input): Attribute {
  return numberAttribute(input) ?? NUMERIC;
}

/** The attribute of a plain number. */
export const NUMERIC: Attribute = { type: 'numeric' };

/**
 * Whether a column of dense vectors would have some sparse rows in Spark. That is so if it came from a VectorAssembler
 * or an RFormula, which pick the smaller form for each row; metadata that lists the cells is the sign of those. It
 * changes results, since some stages leave alone a zero that is not stored.
 */
export function mayBeSparseInSpark({ isSparse, mlAttr }: Input): boolean {
  return !isSparse && mlAttr !== undefined && mlAttr.includes('"attrs"');
}

/** How many cells an input gives. Vectors of which no row shows the size give none. */
export const widthOf = ({ type, size }: Input): number => (type === 'vector' ? (size ?? 0) : 1);
