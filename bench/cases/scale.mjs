// Checks how time and memory grow with the number of rows and of models (`scale/`), and looks for inputs on which speed
// drops sharply (`cliff/`).
import { strictEqual } from 'node:assert';
import { Table } from 'apache-arrow';
import { RFormula } from 'rformula';
import { generate, hexLevel, numbered, utf8Vector, WORKLOADS } from '../workloads.mjs';
import { drain } from './workloads.mjs';

const BATCHES = 10;
const PREFIX = 'https://example.com/catalogue/department/aisle/shelf/product?id=';

/** A case that streams `times` times the rows. It repeats one batch, so the input's memory does not grow. */
const streamed = (name, times) => async (rows) => {
  const { formula, layout } = WORKLOADS[name];
  const batch = generate(WORKLOADS[name], Math.ceil(rows / BATCHES));
  const batches = new Array(BATCHES * times).fill(batch);
  const run = async () =>
    drain((await new RFormula(formula).fitBatches(batches)).encodeBatches(batches, { layout, reuse: true }));
  strictEqual(await run(), batches.length * batch.numRows);
  return run;
};

/**
 * A case that fits and uses many models with different levels. It never yields to the event loop, so no finalizer can
 * free their memory.
 */
const models = (count) => () => {
  const tables = Array.from(
    { length: 50 },
    (_, model) => new Table({ s: utf8Vector(500, (row) => hexLevel(model * 500 + row)) }),
  );
  return () => {
    for (let model = 0; model < count; model++) {
      const table = tables[model % tables.length];
      strictEqual(new RFormula('~ s').fit(table).encode(table, { layout: 'csr' }).values.length, 499);
    }
  };
};

/** A case with one string column of up to `maxLevels` levels, which all start with `prefix`. */
const strings = (maxLevels, prefix) => (rows) => {
  const levels = Math.min(rows, maxLevels);
  const table = new Table({ s: utf8Vector(rows, (row) => prefix + hexLevel(row % levels)) });
  const encode = (out) => new RFormula('~ s - 1').fit(table).encode(table, { layout: 'csr', out });
  const out = encode();
  strictEqual(new Set(out.indices).size, levels);
  return () => encode(out);
};

/** A case with `count` numeric terms. Wider formulas get fewer rows, so that the number of cells stays the same. */
const terms = (count, layout) => (rows) => {
  const numbers = numbered('x', 100);
  const table = generate({ numbers, strings: {} }, Math.ceil((50 * rows) / count));
  const products = numbers.flatMap((a, index) => numbers.slice(index).map((b) => `${a}:${b}`));
  const formula = new RFormula(`y ~ ${products.slice(0, count).join(' + ')}`);
  const out = formula.fit(table).encode(table, { layout });
  strictEqual(out.values.length, count * table.numRows);
  strictEqual(out.values[1], table.get(0).x1 * table.get(0).x2);
  return () => formula.fit(table).encode(table, { layout, out });
};

export default {
  'scale/pairs 1x rows': streamed('pairs', 1),
  'scale/pairs 10x rows': streamed('pairs', 10),
  'scale/clicks 1x rows': streamed('clicks', 1),
  'scale/clicks 10x rows': streamed('clicks', 10),
  'scale/1,000 models': models(1000),
  'scale/10,000 models': models(10_000),
  'cliff/1,000 levels': strings(1000, ''),
  'cliff/1,000 levels, long prefix': strings(1000, PREFIX),
  'cliff/100,000 levels': strings(100_000, ''),
  'cliff/all distinct': strings(Number.POSITIVE_INFINITY, ''),
  'cliff/all distinct, long prefix': strings(Number.POSITIVE_INFINITY, PREFIX),
  'cliff/50 terms, dense': terms(50, 'dense'),
  'cliff/5,000 terms, dense': terms(5000, 'dense'),
  'cliff/50 terms, csr': terms(50, 'csr'),
  'cliff/5,000 terms, csr': terms(5000, 'csr'),
};
