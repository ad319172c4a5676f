// The stages that keep some of a vector's cells: VectorSlicer, and the models of the feature selectors.
import * as v from 'valibot';
import type { Attribute } from '../../columns/ml-attr.js';
import { formatCount, quote, RFormulaError } from '../../errors.js';
import { suggest } from '../../formula/suggest.js';
import type { ColumnUse } from '../../ml/column-use.js';
import { countSchema } from '../../ml/count-schema.js';
import type { StageDefinition } from '../definition.js';
import { checkSaved, defineFeature } from './define-feature.js';
import type { FeatureModel, FeaturePlan } from './feature-model.js';
import { cellAttributes, checkType, type Input } from './input.js';
import { vectorOutput } from './output.js';
import { type Rows, storesAsSparse } from './rows.js';
import { oneToOne, texts } from './saved-values.js';
import { listText } from './summary-text.js';
import { SparseBuilder, type Vectors } from './values.js';

export const vectorSlicer = defineFeature('VectorSlicer', {
  params: () => ({ ...oneToOne(), indices: v.array(countSchema), names: texts() }),
  create: ({ inputCol, outputCol, indices, names }, _, kind) => ({
    ...columnsOf(inputCol, outputCol),
    describe: () => `keeps the cells ${listText([...indices, ...names])}`,
    plan([input]) {
      checkType(kind, input, ['vector']);
      const cells = cellAttributes(input);
      const chosen = [...indices, ...names.map((name) => cellNamed(input, cells ?? [], name))];
      if (new Set(chosen).size < chosen.length)
        throw new RFormulaError('INVALID_PARAM', `The ${kind} picks a cell of ${quote(input.name)} twice.`);
      return slicePlan(kind, input, outputCol, chosen, cells && chosen.map((cell) => cells[cell]));
    },
  }),
});

/** @param type is what Spark calls a selected cell that has no attribute of its own. */
export function selector<Kind extends string>(
  kind: Kind,
  type: Attribute['type'],
): StageDefinition<FeatureModel<Kind>> {
  return defineFeature(kind, {
    params: () => ({ featuresCol: v.string(), outputCol: v.string() }),
    data: () => ({ selectedFeatures: v.array(countSchema) }),
    create({ featuresCol, outputCol }, { selectedFeatures }) {
      checkSaved(new Set(selectedFeatures).size === selectedFeatures.length, 'it selects a cell twice');
      const chosen = selectedFeatures.toSorted((a, b) => a - b);
      return {
        ...columnsOf(featuresCol, outputCol),
        describe: () => `keeps the cells ${listText(chosen)}`,
        plan([input]) {
          checkType(kind, input, ['vector']);
          const cells = cellAttributes(input);
          return slicePlan(
            kind,
            input,
            outputCol,
            chosen,
            chosen.map((cell) => cells?.[cell] ?? { type }),
          );
        },
      };
    },
  });
}

function columnsOf(inputCol: string, outputCol: string): ColumnUse {
  return {
    reads: [{ name: inputCol, type: 'vector', seesStoredZeros: true }],
    adds: [{ name: outputCol, role: 'features' }],
  };
}

function cellNamed(input: Input, cells: readonly Attribute[], name: string): number {
  // Of two cells with one name, Spark takes the last.
  const cell = cells.findLastIndex((attribute) => attribute.name === name);
  if (cell >= 0) return cell;
  const names = cells.flatMap((attribute) => attribute.name ?? []);
  const advice = names.length > 0 ? suggest(name, names) : ' It has no ml_attr metadata that names its cells.';
  const message = `Column ${quote(input.name)} has no cell called ${quote(name)}.${advice}`;
  throw new RFormulaError('COLUMN_NOT_FOUND', message, { column: input.name });
}

function slicePlan(
  kind: string,
  input: Input,
  name: string,
  chosen: readonly number[],
  cells: readonly Attribute[] | undefined,
): FeaturePlan {
  const needed = chosen.reduce((most, cell) => Math.max(most, cell + 1), 0);
  const { size = needed } = input;
  if (size < needed) {
    const message = `The vectors in column ${quote(input.name)} have length ${formatCount(size)}, but the ${kind} picks the cell ${formatCount(needed - 1)}.`;
    throw new RFormulaError('VECTOR_LENGTH', message, { column: input.name });
  }
  const placeOf: (number | undefined)[] = [];
  for (const [place, cell] of chosen.entries()) placeOf[cell] = place;
  const shape = { size: chosen.length, isSparse: storesAsSparse(input), cells };
  return {
    outputs: [vectorOutput(name, shape, (rows) => slice(rows, rows.storedVectors(input, size), chosen, placeOf))],
  };
}

function slice(
  rows: Rows,
  vectors: Vectors,
  chosen: readonly number[],
  placeOf: readonly (number | undefined)[],
): Vectors {
  const { count } = rows;
  const { values, indptr, indices } = vectors;
  const size = chosen.length;
  if (!indptr || !indices) {
    const sliced = rows.doubles(count * size);
    for (let row = 0, to = 0; row < count; row++)
      for (let place = 0; place < size; place++) sliced[to++] = values[row * vectors.size + chosen[place]];
    return { size, values: sliced };
  }
  const out = new SparseBuilder(rows, count, size, Math.min(count * size, indptr[count]));
  for (let row = 0; row < count; row++) {
    // Spark drops the zeros that a sparse vector stores, and keeps those of a dense one.
    const isDense = indptr[row + 1] - indptr[row] === vectors.size;
    for (let at = indptr[row]; at < indptr[row + 1]; at++) {
      const place = placeOf[indices[at]];
      if (place !== undefined && (isDense || values[at] !== 0)) out.add(place, values[at]);
    }
    out.endRow();
  }
  return out.finish();
}
