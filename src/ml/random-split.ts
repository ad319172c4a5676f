// Splits rows at random, for `randomSplit` and for the commands' `--holdout`. A row's draw depends only on the seed and
// on its number, so a split is the same however the rows come in batches, and any thread can tell where a row belongs.
import type { Table } from 'apache-arrow';
import type { Data } from '../columns/frame.js';
import { allRows } from '../columns/matrix.js';
import { extendTable, partsOf } from '../columns/table-parts.js';
import { toFrame } from '../columns/to-frame.js';
import { checkValue, rule } from '../encode/option-rules.js';
import { FROM_ZERO, numberRule } from './shared-params.js';

const WEIGHTS = rule(
  'an array of numbers from 0 up, not all 0',
  (value) => Array.isArray(value) && [...value].every(FROM_ZERO.accepts) && value.some((weight) => weight > 0),
);
const SEED = rule('a whole number', Number.isSafeInteger);

/** One side of a split in which `share` of the rows are held out. */
export interface Holdout {
  readonly share: number;
  readonly side: 'training' | 'heldOut';
}

/** The rule for the share of rows that is held out. */
export const HOLDOUT_SHARE = numberRule('a share above 0 and below 1, such as 0.2', (share) => share > 0 && share < 1);
/** The seed of `--holdout`. It is fixed, so that two models of the same input are measured on the same rows. */
const HOLDOUT_SEED = 0;

/**
 * Splits a table's rows at random. Each row goes to exactly one part, with a chance in proportion to that part's weight,
 * so the sizes are close to the weights and not exact. Rows keep their order, and are copied.
 *
 * @param seed makes the split repeatable. Without it, each call gives another.
 * @example
 * const [training, heldOut] = randomSplit(table, [0.8, 0.2], 42);
 */
export function randomSplit(data: Data, weights: readonly number[], seed?: number): Table[] {
  checkValue('weights', weights, WEIGHTS);
  if (seed !== undefined) checkValue('seed', seed, SEED);
  const frame = toFrame(data);
  const partOf = splitter(weights, seed ?? Math.floor(Math.random() * Number.MAX_SAFE_INTEGER));
  const [source, rows] = [partsOf(frame), allRows(frame.numRows)];
  const parts = rows.map(partOf);
  return weights.map((_, part) =>
    extendTable(
      source,
      rows.filter((row) => parts[row] === part),
      [],
    ),
  );
}

/**
 * The rows on one side of a holdout, among `count` rows of which the first has the number `firstRow` in the whole input.
 * They are counted from that first one. The two sides are those of `randomSplit(input, [1 - share, share], 0)`.
 */
export function holdoutRows({ share, side }: Holdout, firstRow: number, count: number): Uint32Array {
  const [partOf, part] = [splitter([1 - share, share], HOLDOUT_SEED), Number(side === 'heldOut')];
  const rows = new Uint32Array(count);
  let length = 0;
  for (let row = 0; row < count; row++) if (partOf(firstRow + row) === part) rows[length++] = row;
  return rows.subarray(0, length);
}

/** The number of rows that a holdout leaves for training, of an input that has `total`. */
export function countTrainingRows(share: number, total: number): number {
  const partOf = splitter([1 - share, share], HOLDOUT_SEED);
  let count = 0;
  for (let row = 0; row < total; row++) if (partOf(row) === 0) count++;
  return count;
}

/** A function from a row's number to the index of its part. */
function splitter(weights: readonly number[], seed: number): (row: number) => number {
  const largest = weights.reduce((max, weight) => Math.max(max, weight));
  let total = 0;
  const ends = weights.map((weight) => {
    total += weight / largest;
    return total;
  });
  const [first, second] = [scramble(seed ^ GOLDEN_RATIO), scramble(Math.floor(seed / 2 ** 32) + scramble(seed) + 1)];
  return (row) => {
    const draw = (scramble(scramble(Math.imul(row, GOLDEN_RATIO) ^ first) + second) / 2 ** 32) * total;
    let part = 0;
    while (draw >= ends[part]) part++;
    return part;
  };
}

/** 2^32 over the golden ratio. Its multiples spread consecutive numbers evenly. */
const GOLDEN_RATIO = 0x9e3779b9;

/** MurmurHash3's last step, in which each of 32 bits affects all the others. */
function scramble(value: number): number {
  const first = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return (second ^ (second >>> 16)) >>> 0;
}
