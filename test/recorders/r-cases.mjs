// Asks live R for the answers to a file of cases, and prints the cases with those answers.
//
//     node test/recorders/r-cases.mjs test/cases/r-more.jsonl > new.jsonl
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

const CASTS = { double: 'as.double', int: 'as.integer', boolean: 'as.logical', string: 'as.character' };

function frameText(columns) {
  const cell = (value) =>
    value === null ? 'NA' : value === true ? 'TRUE' : value === false ? 'FALSE' : JSON.stringify(value);
  const column = ({ name, type, values, levels, ordered }) => {
    const vector = (cells) => `${CASTS[type]}(c(${cells.map(cell)}))`;
    const flag = cell(ordered ?? false);
    return `\`${name}\` = ${levels ? `factor(${vector(values)}, ${vector(levels)}, ordered = ${flag})` : vector(values)}`;
  };
  return columns ? `data.frame(${columns.map(column)}, check.names = FALSE)` : 'NULL';
}

const hasFactors = (columns) => (columns.some(({ levels }) => levels) ? 'TRUE' : 'FALSE');

const cases = readFileSync(process.argv[2], 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));
const calls = cases.map(
  ({ formula, fit, apply }) =>
    `record(${JSON.stringify(formula)}, ${frameText(fit)}, ${frameText(apply)}, ${hasFactors(fit)})`,
);
const input = [readFileSync(new URL('model_matrix.R', import.meta.url), 'utf8'), ...calls, ''].join('\n');
const options = { input, encoding: 'utf8', maxBuffer: 2 ** 28, env: { ...process.env, LC_ALL: 'C.UTF-8' } };
const answers = execFileSync('R', ['--no-echo', '--no-save'], options).trim().split('\n');
for (const [at, answer] of answers.entries()) console.log(JSON.stringify({ ...cases[at], expect: JSON.parse(answer) }));
