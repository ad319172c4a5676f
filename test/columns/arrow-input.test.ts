// Tests Arrow input: dictionaries, sliced and damaged buffers, each type of string and number, and sparse vectors.
import * as arrow from 'apache-arrow';
import * as arrow17 from 'apache-arrow-17';
import { describe, expect, test } from 'vitest';
import { matrixOf, RFormula } from '../../src/index.js';
import { collect, contentsOf, rowsOf, thrownError } from '../support/matrices.js';
import { chunkOf, dictionaryOf, tableFromChunks, tableOf } from '../support/tables.js';

const encode = (formula, data, params = {}) => rowsOf(new RFormula({ formula, ...params }).fit(data).encode(data));
const numbersOf = (chunk) => encode('~ x', tableOf({ x: chunk }), { handleInvalid: 'keep' }).flat();
const utf8 = (values) => chunkOf(values, new arrow.Utf8());
const bytesOf = (text) => new TextEncoder().encode(text);
/** A Utf8 chunk made straight from its buffers, which may be invalid. */
const rawText = (offsets, data, more = {}) =>
  arrow.makeData({ type: new arrow.Utf8(), valueOffsets: Int32Array.from(offsets), data, ...more });

function dictionaryChunk(entryChunks, codes, indices = new arrow.Int32(), nulls = {}) {
  const type = dictionaryOf(entryChunks[0].type, indices);
  const data = indices.ArrayType.from(codes, indices.bitWidth === 64 ? BigInt : Number);
  return arrow.makeData({ type, data, length: codes.length, dictionary: new arrow.Vector(entryChunks), ...nulls });
}

describe('dictionaries', () => {
  const model = new RFormula('~ s - 1').fit(tableOf({ s: dictionaryChunk([utf8(['a', 'b', 'unused'])], [0, 0, 1]) }));

  test('the order of entries, and unused entries, do not affect the result', () => {
    expect(model.levels('s')).toEqual(['a', 'b']);
    const other = tableOf({ s: dictionaryChunk([utf8(['b', 'a', 'z'])], [0, 1]) });
    expect(rowsOf(model.encode(other))).toEqual([
      [0, 1],
      [1, 0],
    ]);
  });

  test('a stream may replace or extend its dictionary', async () => {
    const first = utf8(['a']);
    const batches = [
      dictionaryChunk([first], [0]),
      dictionaryChunk([first, utf8(['b'])], [1, 0]),
      dictionaryChunk([utf8(['b', 'a'])], [0]),
    ].map((s) => tableOf({ s }));
    expect(contentsOf(...(await collect(model.encodeBatches(batches)))).rows).toEqual([
      [1, 0],
      [0, 1],
      [1, 0],
      [0, 1],
    ]);
    expect((await new RFormula('~ s').fitBatches([...batches, batches[2]])).levels('s')).toEqual(['b', 'a']);
  });

  test.each(['Int8', 'Uint8', 'Int16', 'Uint16', 'Int32', 'Uint32', 'Int64', 'Uint64'])('%s codes', (name) => {
    const table = tableOf({ s: dictionaryChunk([utf8(['b', 'a'])], [1, 0], new arrow[name]()) });
    expect(rowsOf(model.encode(table))).toEqual([
      [1, 0],
      [0, 1],
    ]);
  });

  test('a null entry is a null, a repeated entry one level, and the code of a null cell is never read', () => {
    const nulls = { nullBitmap: Uint8Array.of(0b01111), nullCount: 1 };
    const table = tableOf({
      s: dictionaryChunk([utf8(['b', null, 'a', 'b'])], [0, 1, 2, 3, 999], new arrow.Int32(), nulls),
    });
    expect(encode('~ s', table, { handleInvalid: 'keep' })).toEqual([
      [1, 0],
      [0, 0],
      [0, 1],
      [1, 0],
      [0, 0],
    ]);
  });

  test('a dictionary of numbers is numbers', () => {
    expect(numbersOf(dictionaryChunk([chunkOf([2.5, null, 7], new arrow.Float64())], [2, 1, 0]))).toEqual([
      7,
      Number.NaN,
      2.5,
    ]);
  });
});

describe('buffers', () => {
  const count = 50;
  const rows = Array.from({ length: count }, (_, row) => ({
    x: row % 7 === 3 ? null : row,
    f: row % 5 === 1 ? null : row % 3 === 0,
    s: row % 11 === 4 ? null : `level number ${row % 4}`,
    v: row % 13 === 2 ? null : [row, -row],
  }));
  const item = new arrow.Field('item', new arrow.Float64(), true);
  const column = (name, type) =>
    chunkOf(
      rows.map((row) => row[name]),
      type,
    );

  test.each([
    [new arrow.Utf8(), new arrow.List(item)],
    [new arrow.LargeUtf8(), new arrow.LargeList(item)],
    [new arrow.Utf8View(), new arrow.FixedSizeList(2, item)],
    [dictionaryOf(), new arrow.List(item)],
  ])('a table sliced twice encodes like a fresh copy: %s, %s', (stringType, vectorType) => {
    const table = tableOf({
      x: column('x', new arrow.Int32()),
      f: column('f', new arrow.Bool()),
      s: column('s', stringType),
      v: column('v', vectorType),
    });
    const sliced = table.slice(3, 47).slice(6, 39);
    for (const handleInvalid of ['keep', 'skip']) {
      expect(encode('~ .', sliced, { handleInvalid })).toEqual(encode('~ .', rows.slice(9, 42), { handleInvalid }));
    }
  });

  test('the stored value of a null cell is never read, and the input is never written', () => {
    const nulls = { nullBitmap: Uint8Array.of(0b101), nullCount: 1, length: 3 };
    const x = arrow.makeData({ type: new arrow.Float64(), data: Float64Array.of(1, 999, 3), ...nulls });
    const s = rawText([0, 1, 4, 5], Uint8Array.of(97, 57, 0xff, 57, 98), nulls);
    expect(encode('~ x + s', tableOf({ x, s }), { handleInvalid: 'keep' })).toEqual([
      [1, 1, 0],
      [Number.NaN, 0, 0],
      [3, 0, 1],
    ]);
    expect([...x.values]).toEqual([1, 999, 3]);
  });

  test('sizes come from the length, not from the buffers', () => {
    const x = arrow.makeData({ type: new arrow.Float64(), data: Float64Array.of(1, 2, 999), length: 2 });
    const s = rawText([1, 2, 3, 4, 0], bytesOf('_abzzz'), { length: 2 });
    expect(encode('~ x + s - 1', tableOf({ x, s }))).toEqual([
      [1, 1, 0],
      [2, 0, 1],
    ]);
  });

  test('two columns with one name are refused', () => {
    const table = tableFromChunks([
      ['x', utf8(['a'])],
      ['x', utf8(['b'])],
    ]);
    expect(thrownError(() => encode('~ x', table))).toMatchObject({ code: 'COLUMN_EXISTS', column: 'x' });
  });

  test.each([
    ['offsets past the end', rawText([0, 1, 99], bytesOf('ab'))],
    ['offsets that step back', rawText([0, 2e9, 2], bytesOf('ab'))],
    ['negative offsets', rawText([-5, 1, 2], bytesOf('ab'))],
    ['invalid UTF-8', rawText([0, 1, 2], Uint8Array.of(0xff, 0xfe))],
    ['a code outside the dictionary', dictionaryChunk([utf8(['a', 'b'])], [0, 2])],
    ['a 64-bit code outside the dictionary', dictionaryChunk([utf8(['a', 'b'])], [0, 2 ** 32], new arrow.Int64())],
    ['too few values', arrow.makeData({ type: new arrow.Float64(), data: Float64Array.of(1), length: 2 })],
  ])('damaged data is refused, and the kernel still works: %s', (_, x) => {
    expect(thrownError(() => encode('~ x', tableOf({ x })))).toMatchObject({ code: 'BAD_FILE', column: 'x' });
    expect(encode('~ x', tableOf({ x: utf8(['a', 'b']) }))).toEqual([[1], [0]]);
  });
});

describe('strings', () => {
  const TYPES = [new arrow.Utf8(), new arrow.LargeUtf8(), new arrow.Utf8View()];

  test.each(TYPES)('of every length are told apart in %s', (type) => {
    const lengths = [0, 1, 7, 8, 9, 12, 13, 16, 17, 47, 48, 200_000];
    const values = [
      ...new Set(
        lengths.flatMap((length) => ['x'.repeat(length), `${'x'.repeat(length)}\0`, `\ufeff${'x'.repeat(length)}`]),
      ),
    ];
    const table = tableOf({ s: chunkOf(values, type) });
    const model = new RFormula('~ s - 1').fit(table);
    expect(model.levels('s')).toEqual(values.toSorted());
    expect([...model.encode(table, { layout: 'csr' }).indices].map((code) => model.levels('s')[code])).toEqual(values);
  });

  test.each(TYPES)('many levels with a long prefix grow the table in %s', (type) => {
    const values = Array.from(
      { length: 30_000 },
      (_, row) => `${row % 2 ? 'https://example.com/a/long/prefix/' : ''}${row % 20_000}`,
    );
    expect(new RFormula('~ s').fit(tableOf({ s: chunkOf(values, type) })).levels('s')).toEqual(
      new RFormula('~ s').fit({ s: values }).levels('s'),
    );
  });

  test('a level with a lone surrogate is not the replacement character', () => {
    const model = new RFormula('~ s - 1').fit({ s: ['\ud800', '\ud800', '\ud800', '\ufffd', '\ufffd', 'z'] });
    expect(rowsOf(model.encode(tableOf({ s: utf8(['\ufffd', 'z']) })))).toEqual([
      [0, 1, 0],
      [0, 0, 1],
    ]);
  });
});

describe('numbers', () => {
  const decimal = (unscaled, scale, bitWidth = 128) => {
    const words = (value) =>
      Array.from({ length: bitWidth / 32 }, (_, word) => Number(BigInt.asUintN(32, value >> BigInt(32 * word))));
    return arrow.makeData({
      type: new arrow.Decimal(scale, 38, bitWidth),
      data: Uint32Array.from(unscaled.flatMap(words)),
    });
  };

  test.each(['Int8', 'Uint8', 'Int16', 'Uint16', 'Int32', 'Uint32', 'Float16', 'Float32', 'Float64'])('%s', (name) => {
    expect(numbersOf(chunkOf([0, 100, null, 7], new arrow[name]()))).toEqual([0, 100, Number.NaN, 7]);
  });

  test('64-bit integers give the nearest double', () => {
    const signed = [-1n, 2n ** 53n + 1n, 2n ** 53n + 3n, -(2n ** 63n), 2n ** 63n - 1n, -(2n ** 32n) - 5n];
    expect(numbersOf(chunkOf(signed, new arrow.Int64()))).toEqual(signed.map(Number));
    expect(numbersOf(chunkOf([2n ** 64n - 1n, 3n], new arrow.Uint64()))).toEqual([2 ** 64, 3]);
    expect(encode('~ x', { x: signed }).flat()).toEqual(signed.map(Number));
  });

  test.each([128, 256])('decimals of %i bits get their scale and sign', (bitWidth) => {
    expect(numbersOf(decimal([725n, -5n, 0n], 2, bitWidth))).toEqual([7.25, -0.05, 0]);
    const large = [12345678901234567890123456789n, -(2n ** 64n), 2n ** 63n];
    expect(numbersOf(decimal(large, 9, bitWidth))).toEqual(large.map((value) => Number(`${value}e-9`)));
    expect(numbersOf(decimal([12n], -3, bitWidth))).toEqual([12_000]);
  });

  test('a date column is left out of `.`, and is an error when the formula names it', () => {
    const table = tableOf({ day: chunkOf([new Date(0)], new arrow.DateDay()), x: chunkOf([1], new arrow.Int8()) });
    expect(new RFormula('~ .').fit(table).featureNames).toEqual(['x']);
    expect(thrownError(() => encode('~ day', table))).toMatchObject({
      code: 'COLUMN_TYPE',
      column: 'day',
      span: { start: 2, end: 5 },
    });
  });
});

describe('sparse vectors', () => {
  const sparse = (indices, values, size = 4) => ({ type: 0, size, indices, values });
  const type = new RFormula('~ x').fitTransform({ x: [1] }, { vectors: 'sparse' }).getChild('features').type;

  test('mix with dense rows in one column', () => {
    const cells = [
      sparse([1, 3], [5, 6]),
      { type: 1, size: null, indices: null, values: [1, 2, 3, 4] },
      sparse([], []),
    ];
    const expected = [
      [0, 5, 0, 6],
      [1, 2, 3, 4],
      [0, 0, 0, 0],
    ];
    expect(rowsOf(matrixOf(tableOf({ features: chunkOf(cells, type) })))).toEqual(expected);
    expect(rowsOf(matrixOf({ features: cells }))).toEqual(expected);
  });

  test.each([sparse([4], [1]), sparse([-1], [1]), sparse([2, 1], [1, 1]), sparse([1], [1, 2]), sparse([1], [1], 5)])(
    'refuses %j',
    (cell) => {
      const cells = [sparse([0], [1]), cell];
      for (const data of [tableOf({ v: chunkOf(cells, type) }), { v: cells }]) {
        expect(thrownError(() => encode('~ v', data))).toMatchObject({ code: 'VECTOR_LENGTH', column: 'v', row: 1 });
      }
    },
  );

  test('a product of long vectors outgrows the window', () => {
    const v = Float64Array.from({ length: 300 }, (_, cell) => cell + 1);
    const data = { v: [v, v], w: [v, v] };
    const { values, indptr } = new RFormula('~ v:w').fit(data).encode(data, { layout: 'csr' });
    expect([...indptr]).toEqual([0, 90_000, 180_000]);
    expect([values[301], values.at(-1)]).toEqual([4, 90_000]);
  });
});

test('a table of another major version of Arrow is accepted, and ours is returned', () => {
  const table = arrow17.tableFromArrays({
    s: ['a', 'b', 'a', null],
    x: Float64Array.of(1, 2, 3, 4),
    when: [0, 1, 2, 3].map((ms) => new Date(ms)),
  });
  for (const [handleInvalid, rows] of [
    ['keep', 4],
    ['skip', 3],
  ]) {
    const output = new RFormula({ formula: 'x ~ s', handleInvalid }).fitTransform(table);
    expect(output).toBeInstanceOf(arrow.Table);
    const copy = arrow.tableFromIPC(arrow.tableToIPC(output));
    expect([...copy.getChild('s')]).toEqual(['a', 'b', 'a', null].slice(0, rows));
    expect([...copy.getChild('label')]).toEqual([1, 2, 3, 4].slice(0, rows));
  }
});
