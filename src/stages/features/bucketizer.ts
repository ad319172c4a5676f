// Bucketizer, which gives the index of the range that a number lies in. A fitted QuantileDiscretizer is one too.
import * as v from 'valibot';
import { javaText } from '../../columns/java-text.js';
import { quote } from '../../errors.js';
import { checkSaved, columnForEach, defineFeature } from './define-feature.js';
import { checkType, type Input } from './input.js';
import { numberOutput } from './output.js';
import type { Rows } from './rows.js';
import { doubles, handleInvalid, oneOutputPerInput } from './saved-values.js';
import { listsText } from './summary-text.js';
import type { Numbers } from './values.js';

export const bucketizer = defineFeature('Bucketizer', {
  params: () => ({ ...oneOutputPerInput(), splitsArray: v.array(doubles()), handleInvalid: handleInvalid() }),
  create(params, _, kind) {
    const { inputCols, outputCols, splitsArray, handleInvalid: mode } = params;
    const ascend = (splits: number[]): boolean =>
      splits.length > 2 && splits.every((split, at) => at === 0 || split > splits[at - 1]);
    checkSaved(splitsArray.every(ascend), 'its splits are fewer than three, or do not ascend');
    return {
      ...columnForEach(params, 'number', 'other', splitsArray),
      canSkip: true,
      describe: () => listsText(inputCols, 'splits', splitsArray),
      plan: (inputs) => ({
        // Rows are skipped before any is bucketed, so that a number outside the splits is no error in a dropped row.
        check: mode === 'skip' ? (rows) => skipMissing(rows, inputs) : undefined,
        outputs: inputs.map((input, at) => {
          checkType(kind, input, ['number']);
          const splits = Float64Array.from(splitsArray[at]);
          const vals = splitsArray[at].slice(1).map((end, bucket) => `${javaText(splits[bucket])}, ${javaText(end)}`);
          return numberOutput(outputCols[at], { ord: true, vals, type: 'nominal' }, (rows) =>
            toBuckets(rows, input, splits, mode === 'keep'),
          );
        }),
      }),
    };
  },
});

function skipMissing(rows: Rows, inputs: readonly Input[]): void {
  for (const input of inputs) {
    const { values } = rows.numbers(input);
    for (let row = 0; row < rows.count; row++) if (Number.isNaN(values[row])) rows.skip(row);
  }
}

/** A null stays null. With `keeps`, NaN gets a bucket after the last. */
function toBuckets(rows: Rows, input: Input, splits: Float64Array, keeps: boolean): Numbers {
  const { values, missing } = rows.numbers(input);
  const { skipped } = rows;
  const buckets = rows.doubles(rows.count);
  for (let row = 0; row < buckets.length; row++) {
    const value = values[row];
    const bucket = bucketOf(splits, value);
    if (bucket >= 0) buckets[row] = bucket;
    else if (missing?.[row] || skipped?.[row]) buckets[row] = Number.NaN;
    else if (!Number.isNaN(value)) {
      const problem = `${value} in column ${quote(input.name)} is outside the splits, from ${splits[0]} to ${splits.at(-1)}`;
      throw rows.error('UNSEEN_LEVEL', input, row, problem);
    } else if (keeps) buckets[row] = splits.length - 1;
    else throw rows.error('MISSING_VALUE', input, row, `column ${quote(input.name)} is NaN`, { canSkip: true });
  }
  return { values: buckets, missing };
}

/** The bucket of a number, or -1. A bucket holds its lower split, and the last also its upper one. */
function bucketOf(splits: Float64Array, value: number): number {
  let low = 0;
  let high = splits.length - 1;
  if (!(value >= splits[0] && value <= splits[high])) return -1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (splits[middle] <= value) low = middle;
    else high = middle;
  }
  // Spark searches in Java's order of doubles, in which -0 comes before 0.
  return value === 0 && Object.is(value, -0) && Object.is(splits[low], 0) ? low - 1 : low;
}
