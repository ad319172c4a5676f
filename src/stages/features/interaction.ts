// Interaction, which multiplies every cell of each input with every cell of the others. A cell that the metadata marks
// as nominal is one-hot encoded first. The last input varies fastest.
import { type Attribute, nominalCount } from '../../columns/ml-attr.js';
import { quote } from '../../errors.js';
import { defineFeature } from './define-feature.js';
import { cellAttributes, checkType, type Input, scalarAttribute, widthOf } from './input.js';
import { checkWidth, MAX_DESCRIBED_CELLS, vectorOutput } from './output.js';
import { type Rows, storesAsSparse } from './rows.js';
import { manyToOne } from './saved-values.js';
import { SparseBuilder, startOf, type Vectors } from './values.js';

/** An input, and where its cells go once they are one-hot encoded. */
interface Factor {
  readonly input: Input;
  /** The attribute of each cell, if the metadata has them. */
  readonly cells: readonly Attribute[] | undefined;
  /** Where each cell starts, and the last ends. It is absent if no cell has several levels. */
  readonly starts: readonly number[] | undefined;
  readonly width: number;
}

export const interaction = defineFeature('Interaction', {
  params: manyToOne,
  create: ({ inputCols, outputCol }, _, kind) => ({
    reads: inputCols.map((name) => ({ name, seesStoredZeros: true })),
    adds: [{ name: outputCol, role: 'features' }],
    plan(inputs) {
      for (const input of inputs) checkType(kind, input, ['number', 'boolean', 'vector']);
      const factors = inputs.map(factorOf);
      const size = factors.reduce((product, { width }) => product * width, 1);
      checkWidth(size);
      const cells = size > MAX_DESCRIBED_CELLS || size === 0 ? undefined : productAttributes(factors);
      // Spark multiplies from the right; the order shows in the last bit.
      const compute = (rows: Rows): Vectors =>
        factors.map((factor) => readFactor(rows, factor)).reduceRight((right, left) => multiply(rows, left, right));
      const isSparse = factors.length > 1 || factors[0].starts !== undefined || storesAsSparse(inputs[0]);
      return { outputs: [vectorOutput(outputCol, { size, isSparse, cells }, compute)] };
    },
  }),
});

function factorOf(input: Input): Factor {
  const cells = input.type === 'vector' ? cellAttributes(input) : [scalarAttribute(input)];
  const starts = [0];
  for (const [at, cell] of cells?.entries() ?? []) starts.push(starts[at] + Math.max(1, nominalCount(cell) ?? 1));
  const width = cells ? starts[cells.length] : widthOf(input);
  return { input, cells, starts: width > widthOf(input) ? starts : undefined, width };
}

function productAttributes(factors: readonly Factor[]): Attribute[] {
  const product = (left: Attribute, right: Attribute): Attribute => ({
    type: 'numeric',
    name: `${left.name}:${right.name}`,
  });
  return factors
    .map(encodedAttributes)
    .reduceRight((rights, lefts) => lefts.flatMap((left) => rights.map((right) => product(left, right))));
}

function encodedAttributes({ input, cells }: Factor): Attribute[] {
  return Array.from({ length: widthOf(input) }, (_, at): Attribute[] => {
    const cell = cells?.[at];
    const name = input.type === 'vector' ? `${input.name}_${cell?.name ?? at}` : (cell?.name ?? input.name);
    const length = nominalCount(cell);
    if (!length) return [{ type: 'numeric', name }];
    return Array.from({ length }, (_, level) => ({ type: 'binary', name: `${name}_${cell?.vals?.[level] ?? level}` }));
  }).flat();
}

/** Reads an input as vectors, with its nominal cells one-hot encoded. As in Spark, one that is not stored has no level. */
function readFactor(rows: Rows, { input, starts, width }: Factor): Vectors {
  const vectors: Vectors =
    input.type === 'vector' ? rows.storedVectors(input, widthOf(input)) : { ...rows.numbers(input), size: 1 };
  rows.refuseMissing(input, vectors);
  if (!starts) return vectors;
  const { values, indices } = vectors;
  const out = new SparseBuilder(rows, rows.count, width, startOf(vectors, rows.count));
  for (let row = 0; row < rows.count; row++) {
    const start = startOf(vectors, row);
    for (let at = start, end = startOf(vectors, row + 1); at < end; at++) {
      const cell = indices ? indices[at] : at - start;
      const levels = starts[cell + 1] - starts[cell];
      const value = values[at];
      if (levels === 1) out.push(starts[cell], value);
      else if (Number.isInteger(value) && value >= 0 && value < levels) out.push(starts[cell] + value, 1);
      else {
        const problem = `${value} in column ${quote(input.name)} is the index of none of its ${levels} levels`;
        throw rows.error('UNSEEN_LEVEL', input, row, problem);
      }
    }
    out.endRow();
  }
  return out.finish();
}

/** Each row's stored cells of `left`, times each of those of `right`. */
function multiply(rows: Rows, left: Vectors, right: Vectors): Vectors {
  const storedIn = (vectors: Vectors, row: number): number => startOf(vectors, row + 1) - startOf(vectors, row);
  let capacity = 0;
  for (let row = 0; row < rows.count; row++) capacity += storedIn(left, row) * storedIn(right, row);
  const out = new SparseBuilder(rows, rows.count, left.size * right.size, capacity);
  for (let row = 0; row < rows.count; row++) {
    const leftStart = startOf(left, row);
    const rightStart = startOf(right, row);
    const rightEnd = startOf(right, row + 1);
    for (let a = leftStart, leftEnd = startOf(left, row + 1); a < leftEnd; a++) {
      const offset = (left.indices ? left.indices[a] : a - leftStart) * right.size;
      for (let b = rightStart; b < rightEnd; b++)
        out.push(offset + (right.indices ? right.indices[b] : b - rightStart), left.values[a] * right.values[b]);
    }
    out.endRow();
  }
  return out.finish();
}
