// Tests `transformFile` on CSV files, which it parses in blocks on a guess about each column's type. The result must
// equal that of reading the file whole, also where the guess is wrong.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RFormula } from 'rformula';
import { readTable, transformFile } from 'rformula/io';
import { expect, test } from 'vitest';
import { generatedCsv, SMALL_BLOCKS } from '../support/csv-files.js';
import { fileOutcome, plainOutcome } from '../support/file-outcomes.js';
import { scratchFolder } from '../support/scratch.js';

function fileOf(content) {
  const path = join(scratchFolder(), 'in.csv');
  writeFileSync(path, content);
  return path;
}

async function expectPlainOutcome(formula, path, threads) {
  const expected = await plainOutcome(formula, path);
  const actual = await fileOutcome(formula, path, `${path}.arrow`, { threads });
  expect(actual).toEqual(expected);
  return actual;
}

const SEEDS = Array.from({ length: 20 }, (_, seed) => seed);

test.each(SEEDS)('generated file %i gives what readTable and encode do', async (seed) => {
  const formula = new RFormula('y ~ .').setHandleInvalid(seed % 4 === 0 ? 'skip' : 'keep');
  await expectPlainOutcome(formula, fileOf(generatedCsv(seed)), seed % 5 === 0 ? 2 + (seed % 2) : 1);
});

const ROWS = 30_000;
/** A CSV file with `cellAt(row)` in column `a`. Many blank lines follow the first row, to make the blocks small. */
const csvOf = (cellAt) =>
  `y,a\n0,${cellAt(0)}\n${SMALL_BLOCKS}${Array.from({ length: ROWS - 1 }, (_, row) => `1,${cellAt(row + 1)}\n`).join('')}`;
const lineOf = (row) => (row + 2 + SMALL_BLOCKS.length).toLocaleString('en-US');

test.each([
  ['12', 'word', 'a_12'],
  ['12', '007', 'a_12'],
  ['12', '0.5', 'a'],
  ['12', '9007199254740993', 'a'],
  ['1.234', '"0,5"', 'a'],
  ['true', '1', 'a_true'],
  ['', '5', 'a'],
  ['', 'word', 'a_word'],
  ['"a\n1,b"', '"a\n1,"""', 'a_a\n1,b'],
])('a column of %j with one %j, in a middle block or on the last line', async (usual, odd, name) => {
  for (const oddRow of [ROWS / 2, ROWS - 1]) {
    const path = fileOf(csvOf((row) => (row === oddRow ? odd : usual)));
    const outcome = await expectPlainOutcome(
      new RFormula('y ~ a').setHandleInvalid('keep'),
      path,
      oddRow === ROWS - 1 ? 1 : 2,
    );
    expect(outcome.names[0]).toBe(name);
  }
});

test('a late cell that is no number is refused in the same words by any thread', async () => {
  const model = new RFormula('y ~ a').fit({ y: [1], a: [1] });
  for (const oddRow of [5_000, 12_000, 20_000, ROWS - 1]) {
    const path = fileOf(csvOf((row) => (row === oddRow ? 'oops' : '1234567.5')));
    await expect(transformFile(model, path, `${path}.npz`, { threads: 3 })).rejects.toThrow(
      `"oops" on line ${lineOf(oddRow)} of ${JSON.stringify(path)} is not a number.`,
    );
  }
});

test('kept ids lose no digit and no zero, though only the last line shows what they are', async () => {
  for (const last of ['9007199254740993', '007', '123456789012345678901234']) {
    const path = fileOf(csvOf((row) => (row === ROWS - 1 ? last : row)));
    await transformFile(new RFormula('~ y'), path, `${path}.arrow`, { keep: ['a'], threads: 2 });
    const ids = Array.from((await readTable(`${path}.arrow`)).getChild('a'), String);
    expect(ids).toEqual(Array.from({ length: ROWS }, (_, row) => (row === ROWS - 1 ? last : String(row))));
  }
});
