// VectorIndexerModel, which replaces the values of a vector's categorical cells by their indices.
import * as v from 'valibot';
import { javaText } from '../../columns/java-text.js';
import { type Attribute, cellsFit } from '../../columns/ml-attr.js';
import { formatCount, quote } from '../../errors.js';
import { type HandleInvalid, UNKNOWN_LEVEL } from '../../fit/spec.js';
import { countSchema } from '../../ml/count-schema.js';
import { cellForCell, checkSaved, defineFeature } from './define-feature.js';
import { cellAttributes, checkSize, checkType, type Input, NUMERIC } from './input.js';
import { MAX_DESCRIBED_CELLS, vectorOutput } from './output.js';
import { type Rows, storesAsSparse } from './rows.js';
import { double, doubles, handleInvalid, oneToOne } from './saved-values.js';
import { listText } from './summary-text.js';
import { startOf, type Vectors, withValues } from './values.js';

/** A categorical cell, with its values in the order of their indices. */
interface Categories {
  readonly cell: number;
  readonly values: readonly number[];
}

export const vectorIndexer = defineFeature('VectorIndexerModel', {
  params: () => ({ ...oneToOne(), handleInvalid: handleInvalid(), listsUnknown: v.boolean() }),
  // Before 4.3, the metadata lacks the category that "keep" adds. That changes the width of a later Interaction.
  versionParams: (folder) => ({ listsUnknown: !folder.isOlderThan(4, 3) }),
  data: () => ({ numFeatures: countSchema, categories: v.array(v.object({ cell: countSchema, values: doubles() })) }),
  async readData(folder) {
    const indices = v.array(v.object({ key: double(), value: countSchema }));
    const { numFeatures, categoryMaps } = await folder.data({
      numFeatures: countSchema,
      categoryMaps: v.array(v.object({ key: countSchema, value: indices })),
    });
    const categories = categoryMaps.map(({ key: cell, value: entries }) => {
      entries.sort((a, b) => a.value - b.value);
      if (entries.some(({ value }, at) => value !== at))
        throw folder.damagedError(`the indices of cell ${cell} do not count up from 0`);
      return { cell, values: entries.map(({ key }) => key) };
    });
    return { numFeatures, categories: categories.sort((a, b) => a.cell - b.cell) };
  },
  create(params, { numFeatures: size, categories }, kind) {
    const { outputCol, handleInvalid: mode } = params;
    const hasUnknown = mode === 'keep' && params.listsUnknown;
    const places = categories.map(({ cell }) => ({ ...NUMERIC, idx: cell }));
    checkSaved(cellsFit(places, size), 'its categorical cells do not ascend, below numFeatures');
    const { reads, adds } = cellForCell(params, size);
    return {
      reads: [{ ...reads[0], seesStoredZeros: true }],
      adds,
      canSkip: true,
      passesMetadata: true,
      describe: () =>
        `${formatCount(categories.length)} of ${formatCount(size)} cells are categorical: ${listText(categories.map(({ cell }) => cell))}`,
      plan([input]) {
        checkType(kind, input, ['vector']);
        checkSize(kind, input, size);
        const shape = {
          size,
          isSparse: storesAsSparse(input),
          cells: attributesOf(input, size, categories, hasUnknown),
        };
        const byCell: (readonly number[] | undefined)[] = [];
        for (const { cell, values } of categories) byCell[cell] = values;
        return { outputs: [vectorOutput(outputCol, shape, (rows) => indexCells(rows, input, size, byCell, mode))] };
      },
    };
  },
});

function attributesOf(input: Input, size: number, categories: readonly Categories[], hasUnknown: boolean): Attribute[] {
  const cells = cellAttributes(input) ?? (size > MAX_DESCRIBED_CELLS ? [] : new Array<Attribute>(size).fill(NUMERIC));
  for (const { cell, values } of categories) {
    // Spark lists the values by size, though a zero has the index 0 even where others are negative.
    const vals = values.toSorted((a, b) => a - b).map((value) => javaText(value));
    if (hasUnknown) vals.push(UNKNOWN_LEVEL);
    const name = cells[cell]?.name;
    cells[cell] =
      vals.length === 2 && !hasUnknown ? { type: 'binary', vals, name } : { type: 'nominal', ord: false, vals, name };
  }
  return cells;
}

/** As in Spark, a zero that is not stored stays 0, whether or not it is one of the cell's categories. */
function indexCells(
  rows: Rows,
  input: Input,
  size: number,
  byCell: readonly (readonly number[] | undefined)[],
  mode: HandleInvalid,
): Vectors {
  const vectors = rows.storedVectors(input, size);
  const { values, indices } = vectors;
  const indexed = rows.doubles(startOf(vectors, rows.count));
  for (let row = 0; row < rows.count; row++) {
    const start = startOf(vectors, row);
    for (let at = start, end = startOf(vectors, row + 1); at < end; at++) {
      const cell = indices ? indices[at] : at - start;
      const value = values[at];
      const known = byCell[cell];
      if (!known) {
        indexed[at] = value;
        continue;
      }
      // The categories of an earlier indexer are their own indices, so most values need no search.
      const guess = value | 0;
      const index = guess >= 0 && guess < known.length && known[guess] === value ? guess : known.indexOf(value);
      if (index >= 0) indexed[at] = index;
      else if (mode === 'keep') indexed[at] = known.length;
      else if (mode === 'skip') rows.skip(row);
      else {
        const problem = `cell ${cell} of column ${quote(input.name)} has the unseen value ${value}`;
        throw rows.error('UNSEEN_LEVEL', input, row, problem, { canSkip: true });
      }
    }
  }
  return withValues(vectors, indexed);
}
