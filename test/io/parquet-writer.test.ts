// Tests our Parquet writer and its Snappy compressor, by reading their output with other readers.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bytesIn, joinBytes } from '../../src/io/bytes.js';
import { varint } from '../../src/io/parquet/run-headers.js';
import { readTable } from '../../src/io.js';
import { borrowFileKernel } from '../../src/kernel/file-kernel.js';
import { Block } from '../../src/kernel/kernel.js';
import { packValues } from '../../src/kernel/page-packer.js';
import { SNAPPY_HASH_BITS } from '../../src/kernel/parquet-layout.js';
import { commandSandbox } from '../support/command.js';
import { OUTPUTS, writeOutputs } from '../support/parquet-outputs.js';
import { cellsOf, expectSameCells, generatedFiles } from '../support/parts.js';
import { plainUnsnappy } from '../support/plain-snappy.js';
import { pythonWith, runPython } from '../support/python.js';
import { seededRandom } from '../support/random.js';
import { inRoot } from '../support/scratch.js';

const filesFor = generatedFiles('writer');
let written: Promise<void> | undefined;

async function outputFolder(context) {
  const folder = filesFor(context)();
  written ??= writeOutputs(folder, folder);
  await written;
  return folder;
}

/** The nulls, list lengths and cells in some rows of a chunk, with one array for each level of its type. */
function levelsOf(data, field, rows = Array.from({ length: data.length }, (_, row) => row)) {
  if (data.children.length === 0) {
    const cells = cellsOf(data, field);
    return [rows.map((row) => cells[row])];
  }
  const startOf = (row) => data.valueOffsets?.[row] ?? row * data.stride;
  const sizes = rows.map((row) => (data.getValid(row) ? startOf(row + 1) - startOf(row) : null));
  const below = [];
  for (const [at, row] of rows.entries()) for (let item = 0; item < sizes[at]; item++) below.push(startOf(row) + item);
  return [sizes, ...data.children.flatMap((child, at) => levelsOf(child, field.type.children[at], below))];
}

function levelsIn(table, field) {
  const chunks = table.getChild(field.name).data.flatMap((data) => (data.length > 0 ? [levelsOf(data, field)] : []));
  return (chunks[0] ?? []).map((_, level) => [].concat(...chunks.map((levels) => levels[level])));
}

const described = ({ name, nullable, type, metadata }) => [
  name,
  nullable,
  `${type}`,
  metadata,
  type.children?.map(described),
];

test.for(Object.keys(OUTPUTS))('readTable reads %s as it is in Arrow', async (name, context) => {
  const path = join(await outputFolder(context), name);
  const [actual, expected] = [await readTable(`${path}.parquet`), tableFromIPC(readFileSync(`${path}.arrow`))];
  expect(actual.schema.fields.map(described)).toEqual(expected.schema.fields.map(described));
  expect(actual.numRows).toBe(expected.numRows);
  expect(actual.numRows === 0).toBe(name.includes('no-rows'));
  for (const field of expected.schema.fields) {
    const own = levelsIn(actual, field);
    for (const [level, cells] of levelsIn(expected, field).entries())
      expectSameCells(own[level], cells, `${field.name}, level ${level}`);
  }
});

test('pyarrow, polars and DuckDB read every bit, in the schema that the library would write', async (context) => {
  const script = [inRoot('test/io/compare_parquet.py'), await outputFolder(context)];
  const differences = JSON.parse(runPython(pythonWith(context, 'pyarrow', 'polars', 'duckdb'), script));
  const none = { pyarrow: [], polars: [], duckdb: [] };
  expect(differences).toEqual(Object.fromEntries(Object.keys(OUTPUTS).map((name) => [name, none])));
});

test.each(['out.arrow', 'out.parquet'])('%s holds an odd count of sparse rows with no stored value', async (name) => {
  const { run, path } = commandSandbox({ 'in.csv': 'y,x\n1,0\n2,0\n3,0\n' });
  expect(run('encode', 'y ~ x', 'in.csv', '--vectors', 'sparse', '-o', name).status).toBe(0);
  const features = (await readTable(path(name))).getChild('features');
  expect([...features].map(({ size, values }) => [size, values.length])).toEqual(Array(3).fill([1, 0]));
});

const unpacked = ({ parts, plainBytes }) => plainUnsnappy(joinBytes([Uint8Array.from(varint(plainBytes)), ...parts]));

test.each([
  ['no value', Int32Array, 0, () => 0, undefined],
  ['65,534 integers', Int32Array, 2 ** 18, (at) => at % 65_534, 65_534],
  ['65,536 integers', Int32Array, 2 ** 18, (at) => at % 65_536, undefined],
  ['integers up to 2^22 - 1', Int32Array, 9, (at) => 2 ** 22 - 1 - (at % 2), 2],
  ['integers up to 2^22', Int32Array, 9, (at) => 2 ** 22 - (at % 2), undefined],
  ['negative integers', Int32Array, 9, (at) => -(at % 2), undefined],
  ['zeros of both signs and NaN', Float64Array, 11, (at) => [0, -0, Number.NaN][at % 3], 3],
  ['65,535 doubles', Float64Array, 5 * 65_535, (at) => Math.floor(at / 5) / 7, 65_535],
  ['65,536 doubles', Float64Array, 5 * 65_536, (at) => Math.floor(at / 5) / 7, undefined],
])('a page of %s has a dictionary only if it can hold them', (_, type, length, valueAt, entries) => {
  const values = type.from({ length }, (_, at) => valueAt(at));
  const { body, dictionary } = packValues(values);
  expect(dictionary?.entries).toBe(entries);
  const table = dictionary && new type(unpacked(dictionary.body).buffer);
  const { buffer } = unpacked(body);
  const read = table ? type.from(new Uint16Array(buffer, 0, length), (code) => table[code]) : new type(buffer);
  expect(Buffer.compare(bytesIn(read), bytesIn(values))).toBe(0);
});

test('packSnappy gives what a plain decoder reads back, within a sixth more than its input', () => {
  const kernel = borrowFileKernel();
  // Lengths and distances on both sides of where the format changes its tags.
  const size = fc.oneof(fc.nat(20), fc.integer({ min: 56, max: 72 }), fc.nat(600));
  const distance = fc.oneof(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 65_526, max: 65_544 }));
  const stretches = fc.array(
    fc.record({ zeros: fc.constantFrom(0, 0, 0, 0, 65_500), fresh: size, copied: size, distance }),
  );
  const property = fc.property(stretches, fc.constantFrom(1, 2, 4, 8), fc.nat(), (all, step, seed) => {
    const random = seededRandom(seed);
    const plain = [];
    for (const { zeros, fresh, copied, distance } of all) {
      for (let at = 0; at < fresh + zeros; at++) plain.push(at < fresh ? Math.floor(256 * random()) : 0);
      for (let at = 0; at < copied; at++) plain.push(plain.at(-distance) ?? 0);
    }
    kernel.reset();
    const bound = Math.ceil((plain.length * 7) / 6);
    const sizes = [plain.length, 4 << SNAPPY_HASH_BITS, bound + 64];
    const [input, table, out] = sizes.map((length) => new Block(kernel, Uint8Array, length));
    input.view.set(plain);
    table.view.fill(0);
    out.view.fill(0xaa);
    const length = kernel.exports.packSnappy(input.address, plain.length, step, table.address, out.address);
    expect(length).toBeLessThanOrEqual(bound);
    // The compressor copies 16 bytes at a time, so it may overwrite fewer than 16 bytes past the end of its output.
    expect(out.view.subarray(length + 16).every((byte) => byte === 0xaa)).toBe(true);
    const read = unpacked({ parts: [out.view.subarray(0, length)], plainBytes: plain.length });
    expect(Buffer.compare(read, Uint8Array.from(plain))).toBe(0);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
