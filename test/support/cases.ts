// Reads the recorded cases in test/cases/, whose README describes their format.
import { readFileSync } from 'node:fs';

const read = (name) => readFileSync(new URL(`../cases/${name}`, import.meta.url), 'utf8');

export const readJson = (name) => JSON.parse(read(name));

/** All the cases of one or more JSON Lines files. */
export const readCases = (...names) =>
  names.flatMap((name) =>
    read(name)
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  );

/** Turns the strings in nested arrays into numbers. JSON has no NaN or infinity, so the cases write them as text. */
export function toNumbers(value) {
  if (Array.isArray(value)) return value.map(toNumbers);
  return typeof value === 'string' ? Number(value) : value;
}

/** The values of a recorded column. */
export const cellsOf = ({ type, values }) => (type === 'string' ? values : toNumbers(values));
