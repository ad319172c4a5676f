import type { Attribute } from '../../columns/ml-attr.js';
import { quote } from '../../errors.js';
import type { HandleInvalid } from '../../fit/spec.js';
import { defineFeature } from './define-feature.js';
import { cellAttributes, checkType, type Input, NUMERIC, scalarAttribute, widthOf } from './input.js';
import { checkWidth, MAX_DESCRIBED_CELLS, vectorOutput } from './output.js';
import type { Rows } from './rows.js';
import { handleInvalid, manyToOne } from './saved-values.js';
import { compressedCapacity, SparseBuilder, startOf, type Vectors } from './values.js';

export const vectorAssembler = defineFeature('VectorAssembler', {
  params: () => ({ ...manyToOne(), handleInvalid: handleInvalid() }),
  create: ({ inputCols, outputCol, handleInvalid: mode }, _, kind) => ({
    reads: inputCols.map((name) => ({ name })),
    adds: [{ name: outputCol, role: 'features' }],
    canSkip: true,
    plan(inputs) {
      for (const input of inputs) checkType(kind, input, ['number', 'boolean', 'vector']);
      const size = inputs.reduce((sum, input) => sum + widthOf(input), 0);
      checkWidth(size);
      const isSparse = inputs.some((input) => input.isSparse);
      const join = isSparse ? joinSparse : joinDense;
      const shape = { size, isSparse, cells: joinedAttributes(inputs, inputCols, size) };
      const compute = (rows: Rows): Vectors =>
        join(
          rows,
          inputs.map((input) => readPart(rows, input, mode)),
          size,
        );
      return { outputs: [vectorOutput(outputCol, shape, compute)] };
    },
  }),
});

/** Each cell keeps its attribute, under the name of its column. */
function joinedAttributes(inputs: readonly Input[], names: readonly string[], size: number): Attribute[] {
  const cells: Attribute[] = [];
  let start = 0;
  for (const [at, input] of inputs.entries()) {
    const own = input.type === 'vector' ? cellAttributes(input) : [scalarAttribute(input)];
    for (let cell = 0; cell < widthOf(input) && (own || size <= MAX_DESCRIBED_CELLS); cell++) {
      const attribute = own?.[cell] ?? NUMERIC;
      const name = input.type === 'vector' ? `${names[at]}_${attribute.name ?? cell}` : names[at];
      cells[start + cell] = { ...attribute, name };
    }
    start += widthOf(input);
  }
  return cells;
}

/** Reads an input as vectors, and applies `handleInvalid`. As in Spark, a NaN inside a vector is valid. */
function readPart(rows: Rows, input: Input, mode: HandleInvalid): Vectors {
  const isVector = input.type === 'vector';
  const part = isVector ? rows.vectorsOrNulls(input, widthOf(input)) : { size: 1, values: rows.numbers(input).values };
  const { values, missing } = part as Vectors;
  // A null can be filled with NaN only if its size is known.
  if (isVector && input.size === undefined && mode === 'keep') rows.refuseMissing(input, part);
  if (mode === 'keep' || (isVector && !missing)) return part;
  for (let row = 0; row < rows.count; row++) {
    if (missing ? !missing[row] : !Number.isNaN(values[row])) continue;
    if (mode === 'error') {
      const problem = `column ${quote(input.name)} ${Number.isNaN(rows.valueAt(input, row)) ? 'is NaN' : 'has no value'}`;
      throw rows.error('MISSING_VALUE', input, row, problem, { canSkip: true });
    }
    rows.skip(row);
  }
  return part;
}

/** The rows are filled in blocks that stay in the cache, since each part writes only a few cells of every row. */
const BLOCK_ROWS = 256;

function joinDense(rows: Rows, parts: readonly Vectors[], size: number): Vectors {
  const joined = rows.doubles(rows.count * size);
  for (let first = 0; first < rows.count; first += BLOCK_ROWS) {
    const end = Math.min(first + BLOCK_ROWS, rows.count);
    let offset = 0;
    for (const { values, missing, size: width } of parts) {
      for (let row = first, to = first * size + offset; row < end; row++, to += size) {
        if (missing?.[row]) joined.fill(Number.NaN, to, to + width);
        else for (let cell = 0; cell < width; cell++) joined[to + cell] = values[row * width + cell];
      }
      offset += width;
    }
  }
  return { size, values: joined };
}

function joinSparse(rows: Rows, parts: readonly Vectors[], size: number): Vectors {
  const { count } = rows;
  let stored = 0;
  for (const part of parts)
    stored += startOf(part, count) + part.size * (part.missing?.reduce((sum, mark) => sum + mark, 0) ?? 0);
  const out = new SparseBuilder(rows, count, size, compressedCapacity(count, size, stored));
  for (let row = 0; row < count; row++) {
    for (let at = 0, offset = 0; at < parts.length; offset += parts[at++].size) {
      const part = parts[at];
      const { values, indices } = part;
      if (part.missing?.[row]) {
        for (let cell = 0; cell < part.size; cell++) out.push(offset + cell, Number.NaN);
        continue;
      }
      const start = startOf(part, row);
      for (let from = start, end = startOf(part, row + 1); from < end; from++)
        if (values[from] !== 0) out.push(offset + (indices ? indices[from] : from - start), values[from]);
    }
    out.endCompressedRow();
  }
  return out.finish();
}
