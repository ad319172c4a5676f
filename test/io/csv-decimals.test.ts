// The kernel has fast parsers for plain decimals. Each cell must get the class that the general parser gives it, and
// the value that `Number` does.
import { expect, test } from 'vitest';
import { CLASS_MASK, CLASS_POINT, OUTCOME_VALUE, QUOTING_DOUBLE } from '../../src/kernel/csv-layout.js';
import { CsvScanner } from '../../src/kernel/csv-scanner.js';
import { seededRandom } from '../support/random.js';

const RULES = { delimiter: ';', quoting: QUOTING_DOUBLE, width: 2, minWidth: 2, nullValues: [] };
const random = seededRandom(5);
const digits = (count) => Array.from({ length: count }, () => Math.floor(random() * 10)).join('');
const upTo = (last) => Array.from({ length: last + 1 }, (_, at) => at);

/** Checks the cells, and returns how many the kernel left for JavaScript to round. Digits lie on both sides of each. */
function expectParsed(cells) {
  const scanner = new CsvScanner(RULES, cells.length);
  scanner.append(new TextEncoder().encode(cells.map((cell) => `${cell};1.5\n`).join('')));
  expect(scanner.split(true)).toBe(cells.length);
  const expected = [...scanner.classify(0).classes];
  const { classes, values, unrounded } = scanner.classifyAsNumbers(0);
  expect(cells.filter((_, row) => classes[row] !== expected[row])).toEqual([]);
  const numbers = [...cells.keys()].filter((row) => /^-?(\d+\.?\d*|\.\d+)$/.test(cells[row]));
  const left = numbers.filter((row) => Number.isNaN(values[row]));
  const wrong = numbers.filter((row) => !Number.isNaN(values[row]) && !Object.is(values[row], Number(cells[row])));
  expect(wrong.map((row) => cells[row])).toEqual([]);
  expect(unrounded).toBeGreaterThanOrEqual(left.length);
  const decimals = expected.filter((cellClass) => (cellClass & CLASS_MASK) === CLASS_POINT).length;
  scanner.release();
  return { unrounded, decimals };
}

test('every count of digits before and after the point', () => {
  const cells = upTo(20).flatMap((whole) =>
    upTo(34).flatMap((fraction) =>
      [
        digits,
        (count) => '9'.repeat(count),
        (count) => '0'.repeat(count),
        (count) => digits(3).padStart(count, '0').slice(0, count),
      ].flatMap((make) => {
        const text = `${make(whole)}${fraction > 0 ? '.' : ''}${make(fraction)}`;
        return [text, `-${text}`];
      }),
    ),
  );
  expect(expectParsed(cells).decimals).toBeGreaterThan(4000);
});

test('doubles as JavaScript prints them are nearly all rounded in the kernel', () => {
  const cells = upTo(20_000).map(() => String((random() + random() / 2 ** 32 - 0.5) * 10 ** (random() * 12 - 3)));
  expect(expectParsed(cells).unrounded).toBeLessThan(cells.length / 100);
});

test('a decimal halfway between two doubles is left for JavaScript to round', () => {
  expect(expectParsed(['562949953421312.0625', '-562949953421312.1875']).unrounded).toBe(2);
});

test('any other byte at any place makes a decimal something else', () => {
  const cells = ['1.25', '12.345678', '0.0012345678901234567'].flatMap((text) =>
    upTo(text.length).flatMap((at) =>
      [...'/:.,-+e x\u00b9'].map((odd) => text.slice(0, at) + odd + text.slice(at + 1)),
    ),
  );
  expect(expectParsed(cells).decimals).toBeLessThan(cells.length / 5);
});

test('every short spelling has the class and the value that the general scanner gives it', () => {
  const spellings = (alphabet, length) =>
    length === 0 ? [''] : spellings(alphabet, length - 1).flatMap((start) => [...alphabet].map((last) => start + last));
  const cells = [
    ...[1, 2, 3, 4, 5].flatMap((length) => spellings('019.-+e/: ', length)),
    ...[6, 7, 8, 9].flatMap((length) => spellings('07.', length).flatMap((text) => [text, `-${text}`])),
  ];
  const scanner = new CsvScanner(RULES, cells.length);
  scanner.append(new TextEncoder().encode(cells.map((cell) => `9;${cell}\n`).join('')));
  expect(scanner.split(true)).toBe(cells.length);
  const classes = scanner.classify(1).classes.slice();
  const general = scanner.readNumbers(1, '.');
  const [values, outcomes] = [general.values.slice(), general.outcomes.slice()];
  const quick = scanner.classifyAsNumbers(1);
  const differs = (_, row) =>
    quick.classes[row] !== classes[row] ||
    (outcomes[row] === OUTCOME_VALUE && !Object.is(quick.values[row], values[row]));
  expect(cells.filter(differs)).toEqual([]);
  expect(outcomes.filter((outcome) => outcome === OUTCOME_VALUE).length).toBeGreaterThan(10_000);
  scanner.release();
});
