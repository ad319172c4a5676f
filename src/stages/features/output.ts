// The columns that a feature stage adds: how each is described, and how its values become Arrow data or a row's cell.
import { type Data as ArrowData, type DataType, makeData } from '../../columns/arrow.js';
import {
  denseVectorType,
  doublesToArrow,
  nullsOf,
  sparseVectorType,
  vectorsToArrow,
} from '../../columns/arrow-output.js';
import { type Attribute, vectorMlAttr } from '../../columns/ml-attr.js';
import { outputField } from '../../columns/output-field.js';
import { plainToArrow } from '../../columns/plain-to-arrow.js';
import type { NewColumn } from '../../columns/table-parts.js';
import { takeRows } from '../../columns/take.js';
import { formatCount, LIMITS, RFormulaError } from '../../errors.js';
import type { AddedCell } from '../../ml/pipeline-row.js';
import type { Rows } from './rows.js';
import type { Numbers, Vectors } from './values.js';

/** A column that a stage adds, with the way to compute it. */
export type Output = NumberOutput | TextOutput | VectorOutput;

interface NumberOutput {
  readonly type: 'number';
  readonly name: string;
  readonly mlAttr: string | undefined;
  compute(rows: Rows): Numbers;
}

interface TextOutput {
  readonly type: 'string';
  readonly name: string;
  readonly labels: readonly string[];
  /** Gives the index of each row's label. */
  compute(rows: Rows): Numbers;
}

interface VectorOutput {
  readonly type: 'vector';
  readonly name: string;
  readonly size: number;
  readonly isSparse: boolean;
  readonly mlAttr: string;
  compute(rows: Rows): Vectors;
}

/** The metadata of a wider vector describes only its nominal cells, since the names would outweigh the data. */
export const MAX_DESCRIBED_CELLS = 100_000;

/** An output column of doubles. `attribute` becomes its Spark metadata. */
export function numberOutput(name: string, attribute: Attribute | undefined, compute: NumberOutput['compute']): Output {
  return { type: 'number', name, mlAttr: attribute && JSON.stringify(attribute), compute };
}

/**
 * An output column of vectors.
 * @param shape has in `cells` the attribute of each cell, in order, if they are known. It may leave holes.
 */
export function vectorOutput(
  name: string,
  shape: { size: number; isSparse: boolean; cells?: readonly Attribute[] },
  compute: VectorOutput['compute'],
): Output {
  const { size, isSparse, cells } = shape;
  checkWidth(size);
  const isListed = ({ type, name }: Attribute): boolean =>
    type === 'nominal' || (size <= MAX_DESCRIBED_CELLS && (type === 'binary' || name !== undefined));
  const described = cells?.flatMap((cell, idx) => (isListed(cell) ? { ...cell, name: cell.name, idx } : []));
  return { type: 'vector', name, size, isSparse, mlAttr: vectorMlAttr(size, described), compute };
}

/** Throws if vectors of this size could not be indexed. */
export function checkWidth(size: number): void {
  if (size <= LIMITS.features) return;
  throw new RFormulaError('LIMIT', `A stage would make vectors of more than ${formatCount(LIMITS.features)} cells.`);
}

/** The values of one row as a cell. It shares their memory. */
export function cellOf(output: Output, result: Numbers): AddedCell {
  const { values, missing, size, indptr, indices } = result as Vectors;
  if (missing?.[0]) return null;
  if (output.type !== 'vector') return output.type === 'number' ? values[0] : output.labels[values[0]];
  if (!indptr || !indices) return { size, indices: undefined, values };
  const end = indptr[1];
  const isWhole = values.length === end && indices.length === end;
  return isWhole
    ? { size, indices, values }
    : { size, indices: indices.subarray(0, end), values: values.subarray(0, end) };
}

/**
 * The values of a table as a column.
 * @param kept lists the rows that stay, if any was skipped.
 * @param numberType is the type of a column of numbers, if they are not doubles.
 */
export function columnOf(output: Output, result: Numbers, kept?: Uint32Array, numberType?: DataType): NewColumn {
  const origin = { column: output.name, firstRow: 0 };
  const { type, wrap } = arrowForm(output, result, numberType);
  const { missing } = result;
  const range = (from: number, to: number): ArrowData => {
    const data = wrap(from, to);
    if (!missing?.subarray(from, to).includes(1)) return data;
    const { nullCount, nullBitmap } = nullsOf(to - from, (row) => missing[from + row] === 1);
    return data.clone(data.type, 0, data.length, nullCount, [data.valueOffsets, data.values, nullBitmap] as never);
  };
  return {
    field: outputField(output.name, type, 'mlAttr' in output ? output.mlAttr : undefined),
    chunk(from, to) {
      if (!kept) return range(from, to);
      const rows = kept.subarray(from, to).map((row) => row - kept[from]);
      return takeRows(range(kept[from], kept[to - 1] + 1), rows, origin);
    },
  };
}

/** A column's Arrow type, and a function that gives some of its rows without their nulls. */
function arrowForm(
  output: Output,
  result: Numbers,
  numberType: DataType | undefined,
): { type: DataType | undefined; wrap(from: number, to: number): ArrowData } {
  const { values, indptr, indices } = result as Vectors;
  if (output.type === 'vector') {
    const numCols = output.size;
    const matrix =
      indptr && indices
        ? ({ layout: 'csr', numCols, values, indptr, indices } as const)
        : ({ layout: 'dense', numCols, values } as const);
    const type = output.isSparse ? sparseVectorType() : denseVectorType(numCols);
    return { type, wrap: (from, to) => vectorsToArrow(matrix, from, to) };
  }
  if (output.type === 'string') {
    const origin = { column: output.name, firstRow: 0 };
    const [labels] = plainToArrow(output.labels, origin);
    return {
      type: labels.type,
      wrap: (from, to) => takeRows(labels, new Uint32Array(values.subarray(from, to)), origin),
    };
  }
  if (!numberType) return { type: undefined, wrap: (from, to) => doublesToArrow(values.subarray(from, to)) };
  const { ArrayType } = numberType;
  const data = ArrayType.name.startsWith('Big') ? ArrayType.from(values, BigInt) : new ArrayType(values);
  return {
    type: numberType,
    wrap: (from, to) => makeData({ type: numberType, data: data.subarray(from, to) } as never),
  };
}
