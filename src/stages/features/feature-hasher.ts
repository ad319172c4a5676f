// FeatureHasher, which adds each column into one cell of a wide sparse vector, chosen by a hash. A number is added to
// the cell of its column's name. A string, a boolean or a categorical number adds 1 to the cell of "name=value".
import * as v from 'valibot';
import { javaText } from '../../columns/java-text.js';
import { CodeCache } from '../../encode/code-cache.js';
import { sparkBucket } from '../../functions/murmur.js';
import { CODE_NULL } from '../../kernel/layout.js';
import { countSchema } from '../../ml/count-schema.js';
import { defineFeature } from './define-feature.js';
import { checkType, type Input } from './input.js';
import { vectorOutput } from './output.js';
import type { Rows } from './rows.js';
import { manyToOne, texts } from './saved-values.js';
import { SparseBuilder, type Vectors } from './values.js';

/** What one column adds to each row: `values`, or else 1, to the cell in `cells`. A null has `CODE_NULL`. */
interface Hashed {
  readonly cells: Int32Array;
  readonly values?: Float64Array;
}

export const featureHasher = defineFeature('FeatureHasher', {
  params: () => ({
    ...manyToOne(),
    numFeatures: v.pipe(countSchema, v.minValue(1)),
    categoricalCols: v.optional(texts(), []),
  }),
  create: ({ inputCols, outputCol, numFeatures: size, categoricalCols }, _, kind) => ({
    reads: inputCols.map((name) => ({ name, mayBeText: !categoricalCols.includes(name) })),
    adds: [{ name: outputCol, role: 'features' }],
    plan(inputs) {
      const hashers = inputs.map((input, at) => {
        checkType(kind, input, ['number', 'string', 'boolean']);
        const name = inputCols[at];
        const levelCell = (text: unknown): number => sparkBucket(`${name}=${text}`, size);
        if (input.type === 'string') return textHasher(input, levelCell);
        if (input.type === 'boolean') return levelHasher(input, (value) => levelCell(value === 1));
        if (input.standsForText) return levelHasher(input, levelCell);
        if (input.type === 'null' || !categoricalCols.includes(name))
          return numberHasher(input, sparkBucket(name, size));
        const format = input.numberFormat ?? 'integer';
        return levelHasher(input, (value) => levelCell(typeof value === 'number' ? javaText(value, format) : value));
      });
      const compute = (rows: Rows): Vectors =>
        addUp(
          rows,
          hashers.map((hasher) => hasher(rows)),
          size,
        );
      return { outputs: [vectorOutput(outputCol, { size, isSparse: true }, compute)] };
    },
  }),
});

function textHasher(input: Input, cellOf: (text: unknown) => number): (rows: Rows) => Hashed {
  const cache = new CodeCache(cellOf);
  return (rows) => ({ cells: rows.mapStrings(input, cache) });
}

/** @param cellOf gets a number, or a bigint where a double would round it. */
function levelHasher(input: Input, cellOf: (value: unknown) => number): (rows: Rows) => Hashed {
  const cache = new CodeCache(cellOf);
  return (rows) => {
    const [{ values, missing }, cells] = [rows.numbers(input), rows.integers(rows.count)];
    for (let row = 0; row < cells.length; row++) {
      const value = Math.abs(values[row]) > Number.MAX_SAFE_INTEGER ? rows.valueAt(input, row) : values[row];
      cells[row] = missing?.[row] ? CODE_NULL : cache.get(value);
    }
    return { cells };
  };
}

function numberHasher(input: Input, cell: number): (rows: Rows) => Hashed {
  return (rows) => {
    const [{ values, missing }, cells] = [rows.numbers(input), rows.integers(rows.count)];
    for (let row = 0; row < cells.length; row++) cells[row] = missing?.[row] ? CODE_NULL : cell;
    return { cells, values };
  };
}

function addUp(rows: Rows, columns: readonly Hashed[], size: number): Vectors {
  const out = new SparseBuilder(rows, rows.count, size, rows.count * columns.length);
  for (let row = 0; row < rows.count; row++) {
    for (let at = 0; at < columns.length; at++) {
      const { cells, values } = columns[at];
      if (cells[row] !== CODE_NULL) out.add(cells[row], values ? values[row] : 1);
    }
    out.endRow();
  }
  return out.finish();
}
