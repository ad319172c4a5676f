// ImputerModel, which fills in missing numbers.
import * as v from 'valibot';
import { javaText } from '../../columns/java-text.js';
import { columnForEach, defineFeature } from './define-feature.js';
import { checkType, type Input } from './input.js';
import { numberOutput } from './output.js';
import type { Rows } from './rows.js';
import { double, doubles, oneOutputPerInput, texts } from './saved-values.js';
import { listsText } from './summary-text.js';
import type { Numbers } from './values.js';

export const imputer = defineFeature('ImputerModel', {
  params: () => ({ ...oneOutputPerInput(), missingValue: double(), strategy: v.optional(v.string()) }),
  data: () => ({ surrogates: doubles() }),
  async readData(folder, { inputCols }) {
    if (!v.is(texts(), inputCols)) throw folder.damagedError('its inputCols are no names');
    const names = inputCols as string[];
    const row = await folder.data(Object.fromEntries(names.map((name) => [name, double()])));
    return { surrogates: names.map((name) => row[name]) };
  },
  create: (params, { surrogates }, kind) => ({
    ...columnForEach(params, 'number', 'other', surrogates),
    editsInputs: true,
    describe: () =>
      listsText(
        params.inputCols,
        'fill',
        surrogates.map((fill) => [fill]),
      ),
    plan: (inputs) => ({
      outputs: inputs.map((input, at) => {
        checkType(kind, input, ['number']);
        const fill = castTo(input, surrogates[at]);
        return numberOutput(params.outputCols[at], undefined, (rows) =>
          fillIn(rows, rows.numbers(input), params.missingValue, fill),
        );
      }),
    }),
  }),
});

/** Spark casts the fill to the type of its column. */
function castTo({ numberFormat }: Input, fill: number): number {
  if (numberFormat === 'integer') return Math.trunc(fill) || 0;
  if (typeof numberFormat === 'number') return Number(javaText(fill, numberFormat));
  return numberFormat === 'float' ? Math.fround(fill) : fill;
}

function fillIn(rows: Rows, { values, missing }: Numbers, missingValue: number, fill: number): Numbers {
  const filled = rows.doubles(rows.count);
  const fillsNaN = Number.isNaN(missingValue);
  for (let row = 0; row < filled.length; row++) {
    const value = values[row];
    filled[row] = (fillsNaN ? Number.isNaN(value) : value === missingValue || missing?.[row]) ? fill : value;
  }
  return { values: filled };
}
