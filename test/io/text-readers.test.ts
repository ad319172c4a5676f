// Compares the fast paths of the JSON and libsvm readers with their general paths, which mocks force them to take.
import { afterEach, describe, expect, test, vi } from 'vitest';
import { readDecimal } from '../../src/io/text/decimal.js';
import { arrowColumnOf } from '../../src/io/text/json-arrow.js';
import { columnOfValues, kindOfValue, textOfValue } from '../../src/io/text/json-cells.js';
import { JsonColumnStats } from '../../src/io/text/json-column-stats.js';
import { RecordScanner } from '../../src/io/text/json-scanner.js';
import { LibsvmParser } from '../../src/io/text/libsvm-rows.js';
import { countMoney } from '../../src/io/text/money.js';
import type { TypeStats } from '../../src/io/text/type-stats.js';
import { WordClassifier } from '../../src/io/text/words.js';
import { readTable } from '../../src/io.js';
import { seededRandom } from '../support/random.js';
import {
  chunkedFile,
  generatedJson,
  generatedLibsvm,
  generatedOptions,
  memorySpill,
  outcomeOf,
} from '../support/text-files.js';

vi.mock('../../src/io/text/json-arrow.js', { spy: true });
afterEach(() => vi.restoreAllMocks());

const SEEDS = Array.from({ length: 400 }, (_, seed) => seed);
const chunkBytesFor = (seed) => [2 ** 20, 4000, 333][seed % 3];

function jsonOutcome(seed, more = {}) {
  const text = generatedJson(seed);
  const types = text.includes('"b"') ? [{}, { b: 'number' }, { b: 'string' }, { b: 'boolean' }][seed % 4] : {};
  return outcomeOf(chunkedFile(text, chunkBytesFor(seed)), {
    format: 'json',
    types,
    ...generatedOptions(seed),
    ...more,
  });
}

const libsvmOutcome = (seed, more = {}) =>
  outcomeOf(chunkedFile(generatedLibsvm(seed), chunkBytesFor(seed)), { format: 'libsvm', ...more });

/** The outcome of reading the generated file of each seed. */
async function outcomes(outcomeFor) {
  const all = [];
  for (const seed of SEEDS) all.push(await outcomeFor(seed));
  // Both good and bad files must be among them.
  expect(all.filter(({ columns }) => columns).length).toBeGreaterThan(SEEDS.length / 2);
  expect(all.filter(({ code }) => code).length).toBeGreaterThan(SEEDS.length / 20);
  return all;
}

test('a decimal is read as Number reads it', () => {
  const random = seededRandom(1);
  const digits = (maxLength) =>
    Array.from({ length: 1 + random() * maxLength }, () => Math.floor(10 * random())).join('');
  const texts = ['-0', '9007199254740993', '9007199254740992.5', '4503599627370496.5', '1e23', '0e999', '1e-999'];
  for (let count = 0; count < 50_000; count++) {
    const exponent = Math.floor(60 * random()) - 30;
    texts.push(`${(random() - 0.5) * 10 ** exponent}`, digits(21), `-${digits(9)}.${digits(14)}`);
    texts.push(`${digits(3)}.${digits(18)}E${exponent}`, `${2 ** 52 + Math.floor(random() * 2 ** 52)}.5`);
  }
  const out = new Float64Array(1);
  const isRight = (text) =>
    readDecimal(Buffer.from(` ${text},`), 1, out, 0) === text.length + 1 && Object.is(out[0], Number(text));
  expect(texts.filter((text) => !isRight(text))).toEqual([]);
  for (const text of ['', '-', '.5', '5.', '1e', '1e+', '+1'])
    expect(readDecimal(Buffer.from(`${text},`), 0, out, 0), text).toBe(-1);
});

describe('JSON', () => {
  test('reads the same when every record is parsed as an object, and every cell is taken as a value', async () => {
    const fast = await outcomes(jsonOutcome);
    vi.spyOn(RecordScanner.prototype, 'scan').mockReturnValue(false);
    const sorters = new WeakMap<TypeStats, WordClassifier>();
    vi.spyOn(JsonColumnStats.prototype, 'add').mockImplementation(function (column, lines) {
      if (!sorters.has(this.typeStats)) sorters.set(this.typeStats, new WordClassifier());
      for (let cell = 0; cell < column.count; cell++) {
        const value = column.valueAt(cell);
        const example = () => ({ text: textOfValue(value), file: 'the file', line: lines[column.rowOf(cell)] });
        const sorter = sorters.get(this.typeStats);
        const kind = kindOfValue(value, sorter);
        if (kind === 'money') countMoney(this.money, sorter.money, example);
        else this.typeStats.add(kind, 1, example);
      }
    });
    await vi.mocked(arrowColumnOf).withImplementation(
      (column, length, field, refuse, currency) => {
        const values = new Array(length).fill(null);
        for (let cell = 0; cell < column?.count; cell++) values[column.rowOf(cell)] = column.valueAt(cell);
        return columnOfValues(values, field, (row) => refuse(row, values[row]), currency);
      },
      async () => expect(await outcomes(jsonOutcome)).toEqual(fast),
    );
  });

  test('reads the same from a spill', async () => {
    expect(await outcomes((seed) => jsonOutcome(seed, { spill: memorySpill() }))).toEqual(await outcomes(jsonOutcome));
  });

  test.each([
    ['numbers, words and long integers', ['1.50', '"a\\n"', 'true', '12345678901234567890'], {}, 1],
    ['nested values', ['{"b":[1]}', '["c"]'], {}, 1],
    ['lists and vectors', ['[1,2]', '{"type":0,"size":2,"indices":[1],"values":[3]}'], {}, 1],
    ['lists that are read as text', ['[1,2]', '[3]'], { a: 'string' }, 2],
    ['lists with a null', ['[1,null]', '[3,4]'], {}, 2],
  ])('with a spill, a column of %s takes the fewest passes', async (_, cells, types, passes) => {
    const text = cells.map((cell) => `{"a":${cell}}\n`).join('');
    const [plain, spilled] = [chunkedFile(text, 2 ** 20), chunkedFile(text, 2 ** 20)];
    expect(await outcomeOf(spilled, { types, spill: memorySpill() })).toEqual(await outcomeOf(plain, { types }));
    expect(plain.passes - spilled.passes).toBe(2 - passes);
  });

  test('a key that first has a value after the start of a stream is an error with its line', async () => {
    const lines = [...new Array(150_000).fill('{"a":1}\n'), '{"a":1,"b":null}\n'.repeat(2), '{"a":1,"b":2}\n'];
    const stream = ReadableStream.from([
      Buffer.from(lines.slice(0, -9).join('')),
      Buffer.from(lines.slice(-9).join('')),
    ]);
    await expect(readTable(stream)).rejects.toThrow(/Line 150,003 of the stream has the key "b".*"number"/);
  });
});

describe('libsvm', () => {
  test('reads the same when every line is parsed as a string', async () => {
    const fast = await outcomes(libsvmOutcome);
    vi.spyOn(LibsvmParser.prototype, 'scanLine').mockReturnValue(-1);
    expect(await outcomes(libsvmOutcome)).toEqual(fast);
  });

  test('reads the same from a spill', async () => {
    const spilled = await outcomes((seed) => libsvmOutcome(seed, { spill: memorySpill() }));
    expect(spilled).toEqual(await outcomes(libsvmOutcome));
  });

  test('with a spill, a file of several batches is parsed once', async () => {
    const text = Array.from({ length: 70_000 }, (_, row) => `${row} ${1 + (row % 9)}:${row / 8}\n`).join('');
    const [plain, spilled] = [chunkedFile(text, 2 ** 20), chunkedFile(text, 2 ** 20)];
    const outcome = await outcomeOf(spilled, { spill: memorySpill() });
    expect(outcome.columns[0].cells).toEqual(Array.from({ length: 70_000 }, (_, row) => row));
    expect(outcome).toEqual(await outcomeOf(plain, {}));
    expect(plain.passes - spilled.passes).toBe(1);
  });

  test('a line that is too long is refused with its number', async () => {
    const text = `1 1:1\r\n\r\n1 2:1 #${'x'.repeat(2 ** 26)}\n`;
    await expect(readTable(Buffer.from(text))).rejects.toThrow('Line 3 of the bytes is longer than 64 MB.');
  });
});
