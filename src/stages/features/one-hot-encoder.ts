// OneHotEncoderModel, which turns the index of a category into a sparse vector with a 1 in that place.
import * as v from 'valibot';
import type { Attribute } from '../../columns/ml-attr.js';
import { formatCount, quote, RFormulaError } from '../../errors.js';
import { countSchema } from '../../ml/count-schema.js';
import { columnForEach, defineFeature } from './define-feature.js';
import { checkType, type Input, scalarAttribute } from './input.js';
import { MAX_DESCRIBED_CELLS, vectorOutput } from './output.js';
import type { Rows } from './rows.js';
import { oneOutputPerInput } from './saved-values.js';
import { listsText } from './summary-text.js';
import { SparseBuilder, type Vectors } from './values.js';

/** Spark's name for the cell that takes invalid values. */
const INVALID_CELL = 'invalidValues';

export const oneHotEncoder = defineFeature('OneHotEncoderModel', {
  params: () => ({ ...oneOutputPerInput(), handleInvalid: v.picklist(['error', 'keep']), dropLast: v.boolean() }),
  data: () => ({ categorySizes: v.array(v.pipe(countSchema, v.minValue(1))) }),
  create: (params, { categorySizes }, kind) => ({
    ...columnForEach(params, 'number', 'features', categorySizes),
    describe: () =>
      listsText(
        params.inputCols,
        'categories',
        categorySizes.map((count) => [count]),
      ),
    plan: (inputs) => ({
      outputs: inputs.map((input, at) => {
        checkType(kind, input, ['number']);
        const [count, keeps] = [categorySizes[at], params.handleInvalid === 'keep'];
        // Invalid values are a further category, so under "keep" it is the one that is dropped.
        const size = count + Number(keeps) - Number(params.dropLast);
        const shape = { size, isSparse: true, cells: attributesOf(kind, input, count, size) };
        return vectorOutput(params.outputCols[at], shape, (rows) => encode(rows, input, count, size, keeps));
      }),
    }),
  }),
});

function attributesOf(kind: string, input: Input, count: number, size: number): Attribute[] | undefined {
  const { vals, num_vals: stated = vals?.length ?? count } = scalarAttribute(input);
  if (stated !== count) {
    const message = `The ml_attr metadata of column ${quote(input.name)} has ${formatCount(stated)} categories, but the ${kind} was fitted on ${formatCount(count)}.`;
    throw new RFormulaError('COLUMN_TYPE', message, { column: input.name });
  }
  if (size > MAX_DESCRIBED_CELLS) return undefined;
  return Array.from({ length: size }, (_, cell) => ({
    type: 'binary',
    name: cell === count ? INVALID_CELL : (vals?.[cell] ?? String(cell)),
  }));
}

function encode(rows: Rows, input: Input, count: number, size: number, keeps: boolean): Vectors {
  const { values, missing } = rows.numbers(input);
  const out = new SparseBuilder(rows, rows.count, size, rows.count);
  for (let row = 0; row < rows.count; row++) {
    const value = values[row];
    const isValid = value >= 0 && value < count;
    if (!missing?.[row]) {
      if (!isValid && !keeps) {
        const problem = `${value} in column ${quote(input.name)} is the index of none of its ${formatCount(count)} categories`;
        throw rows.error('UNSEEN_LEVEL', input, row, problem);
      }
      const cell = isValid ? value | 0 : count;
      if (cell < size) out.push(cell, 1);
    }
    out.endRow();
  }
  return out.finish(missing);
}
