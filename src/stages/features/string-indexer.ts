// StringIndexerModel, which turns values into the indices of their labels, and IndexToString, which turns them back.
import * as v from 'valibot';
import { javaText } from '../../columns/java-text.js';
import { quote, RFormulaError } from '../../errors.js';
import { type HandleInvalid, UNKNOWN_LEVEL } from '../../fit/spec.js';
import { CODE_NULL } from '../../kernel/layout.js';
import { checkSaved, columnForEach, defineFeature } from './define-feature.js';
import { checkType, type Input, scalarAttribute } from './input.js';
import { LevelFinder } from './level-finder.js';
import { numberOutput } from './output.js';
import type { Rows } from './rows.js';
import { handleInvalid, oneOutputPerInput, oneToOne, texts } from './saved-values.js';
import { listsText, listText } from './summary-text.js';
import type { Numbers } from './values.js';

export const stringIndexer = defineFeature('StringIndexerModel', {
  params: () => ({ ...oneOutputPerInput(), handleInvalid: handleInvalid() }),
  data: () => ({ labelsArray: v.array(texts()) }),
  create(params, { labelsArray }, kind) {
    const { inputCols, outputCols, handleInvalid: mode } = params;
    const { adds } = columnForEach(params, undefined, 'other', labelsArray);
    checkSaved(
      labelsArray.every((labels) => new Set(labels).size === labels.length),
      'a label occurs twice',
    );
    const [byText, unpadded] = [new LevelFinder(labelsArray), labelsArray.map(withoutPadding)];
    const byValue = unpadded.every((labels, at) => labels === labelsArray[at]) ? byText : new LevelFinder(unpadded);
    return {
      // Spark passes over a column that is absent, since it may be the response.
      reads: inputCols.map((name, at) => ({
        name,
        type: mayBeNumbers(labelsArray[at]) ? undefined : 'string',
        levels: labelsArray[at],
        isOptional: true,
        neededFor: outputCols[at],
      })),
      adds: adds.map(({ name }, at) => ({ name, role: name === 'label' ? name : 'other', labels: labelsArray[at] })),
      canSkip: true,
      describe: () => listsText(inputCols, 'labels', labelsArray),
      plan: (inputs) => ({
        outputs: inputs.flatMap((input, at) => {
          if (!input) return [];
          checkType(kind, input, ['string', 'number', 'boolean']);
          const [name, labels] = [outputCols[at], labelsArray[at]];
          const finder = input.type === 'number' && typeof input.numberFormat !== 'number' ? byValue : byText;
          const vals = mode === 'keep' ? [...labels, UNKNOWN_LEVEL] : labels;
          return numberOutput(name, { vals, type: 'nominal', name }, (rows) =>
            toIndices(rows, input, rows.codes(input, finder, at), labels.length, mode),
          );
        }),
      }),
    };
  },
});

/**
 * Whether the labels could have come from a column of numbers, as "1" or "1.0" could. Spark saves only their text. Such
 * a column is not asked for as strings, since another stage may need its numbers.
 */
const mayBeNumbers = (labels: readonly string[]): boolean =>
  labels.every((text) => text === String(Number(text)) || text === javaText(Number(text)));

/**
 * Turns the result of looking each value up into the output. A code is a label's index, or negative for a missing or
 * unseen value, which `mode` decides about.
 */
/** The labels of a decimal column all have its count of places, as "1.50" and "2.00" do. A number must find them too. */
function withoutPadding(labels: readonly string[]): readonly string[] {
  const places = /\.(\d{2,38})$/.exec(labels[0] ?? '')?.[1].length;
  const areDecimals = places !== undefined && labels.every((label) => Number(label).toFixed(places) === label);
  return areDecimals ? labels.map((label) => String(Number(label))) : labels;
}

function toIndices(rows: Rows, input: Input, codes: Int32Array, numLabels: number, mode: HandleInvalid): Numbers {
  const values = rows.doubles(rows.count);
  const advice = { canSkip: true };
  for (let row = 0; row < values.length; row++) {
    if (codes[row] >= 0) values[row] = codes[row];
    else if (mode === 'keep') values[row] = numLabels;
    else if (mode === 'skip') rows.skip(row);
    else if (codes[row] === CODE_NULL)
      throw rows.error('MISSING_VALUE', input, row, `column ${quote(input.name)} has no value`, advice);
    else {
      const problem = `column ${quote(input.name)} has the unseen value ${quote(rows.valueAt(input, row))}`;
      throw rows.error('UNSEEN_LEVEL', input, row, problem, advice);
    }
  }
  return { values };
}

export const indexToString = defineFeature('IndexToString', {
  params: () => ({ ...oneToOne(), labels: v.optional(texts(), []) }),
  create: ({ inputCol, outputCol, labels: own }, _, kind) => ({
    reads: [{ name: inputCol, type: 'number' }],
    adds: [{ name: outputCol, role: 'other', labels: own, textOf: inputCol }],
    describe: () => `labels: ${own.length > 0 ? listText(own) : "those of the input's metadata"}`,
    plan([input]) {
      checkType(kind, input, ['number']);
      const labels = own.length > 0 ? own : scalarAttribute(input).vals;
      if (!labels?.length) {
        const message = `The ${kind} has no labels, and the ml_attr metadata of column ${quote(input.name)} has none either.`;
        throw new RFormulaError('COLUMN_TYPE', message, { column: input.name });
      }
      return {
        outputs: [
          { type: 'string', name: outputCol, labels, compute: (rows) => labelIndices(rows, input, labels.length) },
        ],
      };
    },
  }),
});

/** Reads a column of indices, truncated as in Spark, and throws on one that has no label. */
function labelIndices(rows: Rows, input: Input, numLabels: number): Numbers {
  const { values: given, missing } = rows.numbers(input);
  const values = rows.doubles(rows.count);
  for (let row = 0; row < values.length; row++) {
    values[row] = missing?.[row] ? 0 : Math.trunc(given[row]);
    if (!(values[row] >= 0 && values[row] < numLabels))
      throw rows.error(
        'UNSEEN_LEVEL',
        input,
        row,
        `${given[row]} in column ${quote(input.name)} is the index of no label`,
      );
  }
  return { values, missing };
}
