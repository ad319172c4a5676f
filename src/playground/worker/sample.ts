// The playground's sample table, of made-up clicks on adverts. Each country prefers different topics, which gives a
// factorization machine an interaction to find.
import { Dictionary, Int32, makeData, makeVector, Table, Utf8, type Vector } from 'apache-arrow';
import { packText } from '../../columns/packed-text.js';

const ROWS = 1_000_000;
const COUNTRIES = ['US', 'IN', 'BR', 'DE', 'JP', 'GB', 'FR', 'MX', 'CA', 'NZ'];
const TOPICS = ['sport', 'travel', 'food', 'music', 'games', 'books'];
const DEVICES = ['phone', 'laptop', 'tablet'];

/** A pseudo-random number in [0, 1) that depends only on its arguments. Each `stream` is a separate sequence. */
export function uniformAt(row: number, stream: number): number {
  let bits = Math.imul(row + 1, 0x9e3779b9) ^ Math.imul(stream + 1, 0x7feb352d);
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}

/** Makes a dictionary column. Its entries are sorted, so that it declares no order that plain text would not have. */
function strings(levels: readonly string[], drawn: Int32Array): Vector {
  const sorted = levels.toSorted();
  const places = levels.map((level) => sorted.indexOf(level));
  const codes = drawn.map((code) => places[code]);
  const { offsets, bytes } = packText(sorted);
  const dictionary = makeVector(makeData({ type: new Utf8(), valueOffsets: offsets, data: bytes }));
  return makeVector(makeData({ type: new Dictionary(new Utf8(), new Int32()), data: codes, dictionary }));
}

/** Generates the sample, which is the same every time. */
export function sampleTable(): Table {
  const [country, topic, device, hour] = [COUNTRIES.length, TOPICS.length, DEVICES.length, 24].map((count, stream) =>
    new Int32Array(ROWS).map((_, row) => count * uniformAt(row, stream) ** 1.4),
  );
  const price = new Float64Array(ROWS).map((_, row) => Math.round(200 * 50 ** uniformAt(row, 4)) / 100);
  const clicked = new Int32Array(ROWS).map((_, row) => {
    const taste = 2.5 * Math.sin(2 * country[row] + 2.4 * topic[row]);
    const score = taste - 0.4 * Math.log(price[row]) + 0.04 * hour[row] - 0.3 * device[row];
    return Number(uniformAt(row, 5) < 1 / (1 + Math.exp(-score)));
  });
  return new Table({
    clicked: makeVector(clicked),
    country: strings(COUNTRIES, country),
    topic: strings(TOPICS, topic),
    device: strings(DEVICES, device),
    hour: makeVector(hour),
    price: makeVector(price),
  });
}
