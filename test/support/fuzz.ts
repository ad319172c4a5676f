// The fuzzing loop, and fast-check generators of random edits to bytes, text and JSON.
import fc from 'fast-check';
import { expect } from 'vitest';
import { RFormulaError } from '../../src/index.js';

const IS_LONG = import.meta.env.MODE === 'long';
const LONG_MS = 1000 * Number(process.env.RFORMULA_FUZZ_SECONDS ?? 150);

/**
 * Calls `attempt` on generated inputs. Each call must return or throw an RFormulaError, and both must occur.
 * `npm test` tries `runs` inputs from a fixed seed. `npm run fuzz` keeps trying new seeds for some minutes, and prints
 * the seed of a failure.
 */
export async function fuzz(inputs, runs, attempt) {
  const outcomes = new Set();
  const property = fc.asyncProperty(inputs, async (input) => {
    try {
      await attempt(input);
      outcomes.add('result');
    } catch (error) {
      if (!(error instanceof RFormulaError)) throw error;
      outcomes.add('refusal');
    }
  });
  const seed = Number(process.env.RFORMULA_FUZZ_SEED ?? (IS_LONG ? Date.now() : 1));
  const end = Date.now() + (IS_LONG ? LONG_MS : 0);
  let round = 0;
  do await fc.assert(property, { seed: seed + round++, numRuns: runs });
  while (Date.now() < end);
  expect([...outcomes].sort()).toEqual(['refusal', 'result']);
}

const position = fc.noBias(fc.nat());

/** Generates one to three edits, each `[position, change]`. The position is later taken modulo the input's size. */
export const edits = (changes) => fc.array(fc.tuple(position, fc.noBias(changes)), { minLength: 1, maxLength: 3 });

/** A copy of `items` with the edits applied. Each change is `[count to remove, ...items to insert]`. */
export function applyEdits(items, changes) {
  const all = [...items];
  for (const [at, [removed, ...added]] of changes) all.splice(at % (all.length + 1), removed, ...added);
  return all;
}

const ODD_VALUES = [
  undefined,
  null,
  true,
  0,
  1,
  2,
  3,
  -1,
  0.5,
  1e6,
  2 ** 31 - 1,
  2 ** 31,
  1e308,
  '',
  'x',
  's',
  '__proto__',
  'keep',
  'r',
  'string',
  'vector',
  'basis',
  'log(x)',
  [],
  [0],
  [[]],
  ['a'],
  {},
];

/** Generates a change to JSON: a new value, or the position of another value in the document to copy. */
export const jsonChanges = fc.oneof(
  fc.record({ value: fc.constantFrom(...ODD_VALUES) }),
  fc.record({ from: position }),
);

/** A copy of a JSON document with some values replaced. A value of undefined removes an array's item. */
export function applyJsonEdits(json, changes) {
  const slotsIn = (value) =>
    typeof value === 'object' && value !== null
      ? Object.keys(value).flatMap((key) => [[value, key], ...slotsIn(value[key])])
      : [];
  const copy = structuredClone(json);
  for (const [at, change] of changes) {
    const slots = slotsIn(copy);
    if (slots.length === 0) break;
    const [owner, key] = slots[at % slots.length];
    const value = structuredClone('from' in change ? Reflect.get(...slots[change.from % slots.length]) : change.value);
    if (value === undefined && Array.isArray(owner)) owner.splice(Number(key), 1);
    else owner[key] = value;
  }
  return copy;
}
