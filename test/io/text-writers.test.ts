// Compares the fast paths that write numbers and cells as text with the general ones.
import * as arrow from 'apache-arrow';
import { expect, test } from 'vitest';
import { ByteBuffer } from '../../src/io/byte-buffer.js';
import { cellFormatter } from '../../src/io/write/cell-text.js';
import { appendIndex, appendNumber } from '../../src/io/write/number-bytes.js';
import { csvFormat, jsonLinesFormat, libsvmFormat, tsvFormat } from '../../src/io/write/text-formats.js';
import { seededRandom } from '../support/random.js';

const textOf = (bytes) => Buffer.from(bytes).toString();

/** A positive double, and the two next to it. */
function withNeighbours(value) {
  const [bits] = new BigInt64Array(Float64Array.of(value).buffer);
  return [...new Float64Array(BigInt64Array.of(bits - 1n, bits, bits + 1n).buffer)];
}

test('any double is written as String writes it', () => {
  const random = seededRandom(1);
  const values = [0, -0, Number.NaN, Number.POSITIVE_INFINITY, Number.MAX_VALUE, Number.MIN_VALUE];
  for (let power = -70; power <= 70; power++)
    values.push(...[2 ** power, Number(`1e${power}`)].flatMap(withNeighbours));
  for (let count = 0; count < 40_000; count++) {
    const value = (random() + random() / 2 ** 32) * 10 ** Math.floor(28 * random() - 9);
    const short = Number(value.toPrecision(1 + (count % 16)));
    values.push(value, Math.fround(value), Math.round(value), ...withNeighbours(short));
  }
  const out = new ByteBuffer();
  const isRight = (value) => {
    out.length = 0;
    appendNumber(out, [value], 0, String);
    return textOf(out.contents()) === String(value);
  };
  expect(values.filter((value) => !isRight(value) || !isRight(-value))).toEqual([]);
});

test('an index of any length is written in full', () => {
  const indices = [0, 2 ** 31 - 1, ...Array.from({ length: 10 }, (_, power) => [10 ** power - 1, 10 ** power]).flat()];
  const out = new ByteBuffer();
  for (const index of indices) appendIndex(out, index);
  expect(textOf(out.contents())).toBe(indices.join(''));
});

/** The lines of one column, whose rows have no features. */
function linesOf(format, data) {
  const { length } = data;
  const matrix = format === libsvmFormat ? { indptr: new Int32Array(length + 1) } : undefined;
  const [bytes] = format.batchEncoder({ kept: [new arrow.Field('k', data.type)] })({ length, columns: [data], matrix });
  return textOf(bytes);
}

const CHARACTERS = ['', ...Array.from({ length: 128 }, (_, code) => String.fromCharCode(code)), 'é', '\u00a0', '😀'];
const STRINGS = [
  null,
  'long'.repeat(900),
  ...CHARACTERS.flatMap((one) => [one, `${one}a`, `a${one}`, `a${one}b`, `${one}1`]),
];

test.each([
  ['Utf8', new arrow.Utf8()],
  ['LargeUtf8', new arrow.LargeUtf8()],
  ['a dictionary', new arrow.Dictionary(new arrow.Utf8(), new arrow.Int16())],
])('strings in %s are written as they are when each is decoded first', (_, type) => {
  const [data] = arrow.vectorFromArray(['cut off', ...STRINGS], type).slice(1).data;
  // The entries of a dictionary in several chunks are decoded.
  const entries = arrow.vectorFromArray(STRINGS, new arrow.Utf8());
  const decoded = arrow.makeData({
    type: new arrow.Dictionary(new arrow.Utf8(), new arrow.Int32()),
    data: Int32Array.from(STRINGS.keys()),
    dictionary: entries.concat(entries),
  });
  for (const format of [csvFormat, tsvFormat, jsonLinesFormat, libsvmFormat])
    expect(linesOf(format, data)).toBe(linesOf(format, decoded));
  expect(linesOf(jsonLinesFormat, data)).toBe(STRINGS.map((k) => `${JSON.stringify({ k })}\n`).join(''));
});

test.each([
  [new arrow.Float64(), [0, -0, 0.1, -2.5, 1e-7, 2 ** 53, 1e21, Number.NaN, Number.NEGATIVE_INFINITY]],
  [new arrow.Float32(), [0.1, 3]],
  [new arrow.Float16(), [0.1, 3]],
  [new arrow.Uint32(), [0, 2 ** 32 - 1]],
  [new arrow.Int64(), [-5n, 2n ** 53n - 1n, 2n ** 53n + 1n, -(2n ** 63n)]],
  [new arrow.Uint64(), [7n, 2n ** 64n - 1n]],
])('numbers of type %s are written as their text', (type, values) => {
  const [data] = arrow.vectorFromArray([...values, null], type).data;
  const textAt = cellFormatter(new arrow.Field('k', type)).of(data);
  expect(linesOf(csvFormat, data)).toBe(`${values.map((_, row) => `${textAt(row)}\n`).join('')}""\n`);
});

test('each format has its own spelling of the numbers that are special', () => {
  const values = Float64Array.of(-0, Number.NaN, Number.NEGATIVE_INFINITY, 1e21);
  const dense = { layout: 'dense', numCols: 4, values };
  const sparse = { ...dense, layout: 'csr', indptr: [0, 4], indices: [0, 1, 2, 3], label: Float64Array.of(-0) };
  const line = (format, matrix) =>
    textOf(format.batchEncoder({ kept: [], vectors: { name: 'v' } })({ length: 1, columns: [], matrix })[0]);
  expect(line(tsvFormat, dense)).toBe('-0\tNaN\t-Infinity\t1e+21\n');
  expect(line(jsonLinesFormat, dense)).toBe('{"v":[-0.0,null,-1e999,1e+21]}\n');
  expect(line(jsonLinesFormat, sparse)).toBe(
    '{"v":{"type":0,"size":4,"indices":[0,1,2,3],"values":[-0.0,null,-1e999,1e+21]}}\n',
  );
  expect(line(libsvmFormat, sparse)).toBe('-0 1:0 2:NaN 3:-Infinity 4:1e+21\n');
});
