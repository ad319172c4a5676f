// The workloads, and their seeded data. The data is kept as Arrow files outside the repository.
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import * as arrow from 'apache-arrow';

/** The folder for generated data, which is kept between runs. */
export const CACHE = process.env.RFORMULA_CACHE ?? join(homedir(), '.cache', 'rformula');

/** Names such as `x1`, `x2`, `x3`. */
export const numbered = (prefix, count) => Array.from({ length: count }, (_, index) => `${prefix}${index + 1}`);

const EIGHT = numbered('x', 8);
const CLICK_STRINGS = numbered('c', 20);

/**
 * The four workloads. `numbers` names the numeric columns, and `strings` gives each string column's number of levels.
 * With `skew` k, a row's level is floor(levels * u^k) for a uniform u, so that low levels are more frequent.
 */
export const WORKLOADS = {
  pairs: {
    formula: `y ~ (${EIGHT.join(' + ')})^2 + s + t`,
    numbers: EIGHT,
    strings: { s: 12, t: 18 },
    layout: 'dense',
  },
  crossed: { formula: 'y ~ x1 * x2 * s * t', numbers: ['x1', 'x2'], strings: { s: 3, t: 3 }, layout: 'dense' },
  clicks: {
    formula: `y ~ ${[...numbered('x', 10), ...CLICK_STRINGS].join(' + ')}`,
    numbers: numbered('x', 10),
    strings: Object.fromEntries(CLICK_STRINGS.map((name, index) => [name, 10 ** (1 + Math.floor(index / 5))])),
    skew: 3,
    layout: 'csr',
  },
  'user-item': { formula: 'y ~ user:item + x1:user', numbers: ['x1'], strings: { user: 200, item: 50 }, layout: 'csr' },
};

/** The columns of the table that the formulas of formulas.mjs use. */
export const FORMULA_COLUMNS = { numbers: ['a', 'b', 'c'], strings: { A: 3, B: 3, C: 3, D: 3 }, layout: 'dense' };
export const TABLES = { ...WORKLOADS, formulas: FORMULA_COLUMNS };

/** A one-to-one scramble of 32 bits. */
function scramble(value) {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

/** The text of a level: eight hex digits that look random, and differ for each level. */
export const hexLevel = (level) =>
  scramble(level + 1)
    .toString(16)
    .padStart(8, '0');

/** An Arrow Utf8 vector of `textOf(row)` for each row. The strings must be ASCII and all of one length. */
export function utf8Vector(rows, textOf) {
  const width = textOf(0).length;
  const data = Buffer.alloc(rows * width);
  for (let row = 0; row < rows; row++) data.write(textOf(row), row * width, 'latin1');
  const valueOffsets = Int32Array.from({ length: rows + 1 }, (_, row) => row * width);
  return arrow.makeVector(
    arrow.makeData({
      type: new arrow.Utf8(),
      valueOffsets,
      data: new Uint8Array(data.buffer, data.byteOffset, data.length),
    }),
  );
}

/** A workload's table, the same on every call: a binary `y`, normally distributed numbers, and strings. */
export function generate({ numbers, strings, skew = 1 }, rows) {
  let counter = 0;
  const uniform = () => (scramble(Math.imul(++counter, 0x9e3779b9)) + 0.5) / 2 ** 32;
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const doubles = (draw) => arrow.makeVector(new Float64Array(rows).map(draw));
  const columns = { y: doubles(() => Number(uniform() < 0.3)) };
  for (const name of numbers) columns[name] = doubles(normal);
  for (const [name, count] of Object.entries(strings)) {
    const levels = Array.from({ length: count }, (_, level) => hexLevel(level));
    columns[name] = utf8Vector(rows, () => levels[Math.floor(count * uniform() ** skew)]);
  }
  return new arrow.Table(columns);
}

/** Where a file of this name lies in the cache, if it does. */
export const cachedPath = (name) => join(CACHE, name);

/** The path of a file in the cache, which `write` fills the first time. */
export function cachedBy(name, write) {
  const path = cachedPath(name);
  if (!existsSync(path)) {
    mkdirSync(CACHE, { recursive: true });
    writeFileSync(`${path}.tmp`, '');
    write(`${path}.tmp`);
    renameSync(`${path}.tmp`, path);
  }
  return path;
}

/** The path of a file in the cache, whose contents `make` returns the first time. */
export const cached = (name, make) => cachedBy(name, (path) => writeFileSync(path, make()));

/** The path of one of `TABLES` as an Arrow file. */
export const dataFile = (name, rows) =>
  cached(`${name}-${rows}.arrow`, () => arrow.tableToIPC(generate(TABLES[name], rows), 'file'));

/** A workload's data in one of the forms that users have: `utf8`, `dictionary` or `arrays`. */
export function loadData(name, rows, form = 'utf8') {
  const table = arrow.tableFromIPC(readFileSync(dataFile(name, rows)));
  if (form === 'utf8') return table;
  const columns = table.schema.names.map((column) => {
    const vector = table.getChild(column);
    const isString = column in WORKLOADS[name].strings;
    if (form === 'arrays') return [column, isString ? decodeLevels(vector) : Array.from(vector.toArray())];
    return [column, isString ? toDictionary(decodeLevels(vector)) : vector];
  });
  return form === 'arrays' ? Object.fromEntries(columns) : new arrow.Table(Object.fromEntries(columns));
}

/**
 * A Utf8 vector as an array of strings. It passes through `JSON.parse`, so that equal strings share one object, as in
 * data that a user has parsed.
 */
export function decodeLevels(vector) {
  const [{ values, valueOffsets, length }] = vector.data;
  const bytes = Buffer.from(values.buffer, values.byteOffset, values.length);
  const strings = Array.from({ length }, (_, row) => bytes.toString('utf8', valueOffsets[row], valueOffsets[row + 1]));
  return JSON.parse(JSON.stringify(strings));
}

function toDictionary(strings) {
  const levels = [...new Set(strings)];
  const codes = new Map(levels.map((level, code) => [level, code]));
  const type = new arrow.Dictionary(new arrow.Utf8(), new arrow.Int32());
  const dictionary = utf8Vector(levels.length, (code) => levels[code]);
  return arrow.makeVector(
    arrow.makeData({ type, data: Int32Array.from(strings, (level) => codes.get(level)), dictionary }),
  );
}
