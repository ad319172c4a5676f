// The copy of Arrow that a table came from can write the result, and so can the copy that we import.
import { createRequire } from 'node:module';
import * as ownArrow from 'apache-arrow';
import * as arrow17 from 'apache-arrow-17';
import { FMClassifier, fmClassifier, matrixOf, Pipeline, RFormula } from 'rformula';
import { describe, expect, test } from 'vitest';
import { rowsOf } from '../support/matrices.js';
import { runScript } from '../support/scratch.js';

const require = createRequire(import.meta.url);
const COPIES = {
  CommonJS: require('apache-arrow'),
  'version 17': arrow17,
  'CommonJS of version 17': require('apache-arrow-17'),
};
const COLUMNS = {
  y: ['yes', 'no', 'yes', 'no'],
  x: [1, null, 3, 4],
  city: ['Oslo', 'Lima', 'Oslo', 'Lima'],
  list: [[1], [2, 3], [4], [5]],
  at: [new Date(0), new Date(1e12), new Date(2e12), new Date(3e12)],
};
const formula = new RFormula('y ~ x + city', { handleInvalid: 'skip' });
const MODELS = {
  'a formula': formula.fit(COLUMNS),
  'a pipeline': new Pipeline({ stages: [formula, new FMClassifier({ maxIter: 2 })] }).fit(COLUMNS),
  'a classifier': fmClassifier(COLUMNS, 'y ~ x + city', { maxIter: 2, handleInvalid: 'skip' }),
};
const contents = (table) => JSON.stringify(table.toArray());

describe.each(Object.entries(COPIES))('%s', (_, arrow) => {
  const table = arrow.tableFromArrays(COLUMNS);
  const written = (result) => arrow.tableFromIPC(arrow.tableToIPC(result));

  test.each(Object.entries(MODELS))('writes what %s gives', (_, model) => {
    const result = model.transform(table);
    expect(result).toBeInstanceOf(arrow.Table);
    expect(contents(ownArrow.tableFromIPC(ownArrow.tableToIPC(result)))).toBe(contents(result));
    expect(contents(written(result))).toBe(contents(model.transform(COLUMNS)));
    expect(contents(result)).toBe(contents(written(result)));
    expect(written(result.concat(model.transform(table))).numRows).toBe(6);
  });

  test.each(['dense', 'sparse'])('keeps %s vectors and their metadata', (vectors) => {
    const model = MODELS['a formula'];
    const back = written(model.transform(table, { vectors }));
    expect(rowsOf(matrixOf(back))).toEqual(rowsOf(model.encode(COLUMNS)));
    expect(back.schema.fields.at(-2).metadata.get('ml_attr')).toContain('city_Lima');
  });

  test('its classes still tell their own objects apart', () => {
    const { type } = MODELS['a formula'].transform(table).schema.fields.at(-1);
    expect([type, new arrow.Int32(), {}, null].map((value) => value instanceof arrow.DataType)).toEqual([
      true,
      true,
      false,
      false,
    ]);
    expect([type, new arrow.Int32(), new arrow.Utf8()].map((value) => value instanceof arrow.Int)).toEqual([
      false,
      true,
      false,
    ]);
  });

  test('a schema too', () => {
    const schema = MODELS['a formula'].transformSchema(table.schema);
    expect(written(new arrow.Table(schema)).schema.names).toEqual([...Object.keys(COLUMNS), 'features', 'label']);
  });

  test('a record batch', () => {
    expect(written(MODELS['a formula'].transform(table.batches[0])).numRows).toBe(3);
  });

  const EMPTY = {
    slice: () => table.slice(0, 0),
    schema: () => new arrow.Table(table.schema),
    stream: () => written(new arrow.Table(table.schema)),
    'skipped row': () => table.slice(1, 2),
    arrays: () => arrow.tableFromArrays({ x: new Float64Array(), city: [] }),
    vectors: () =>
      new arrow.Table({
        x: arrow.vectorFromArray([], new arrow.Float64()),
        city: arrow.vectorFromArray([], new arrow.Utf8()),
      }),
  };
  test.each(Object.entries(EMPTY))('no rows, from %s', (_, make) => {
    for (const model of Object.values(MODELS)) {
      const result = model.transform(make());
      expect([result.numRows, written(result).numRows]).toEqual([0, 0]);
      expect(written(result).schema.names).toEqual(result.schema.names);
    }
  });
});

// Each in a new process, in which that copy has not met an object of ours before.
test.each([
  ['apache-arrow', 'model.transform(table)'],
  ['apache-arrow', 'model.transform(table.batches[0])'],
  ['apache-arrow', 'model.transform({ x: [1, 2] })'],
  ['apache-arrow', "await (await import('rformula/io')).readTable(new TextEncoder().encode('x\\n1\\n2\\n'))"],
  ['apache-arrow-17', 'model.transform(table)'],
])('require("%s") writes %s', (name, result) => {
  const script = `
    import { createRequire } from 'node:module';
    import { RFormula } from 'rformula';
    const arrow = createRequire(import.meta.url)('${name}');
    const table = arrow.tableFromArrays({ x: [1, 2] });
    const model = new RFormula('~ x').fit(table);
    console.log([...arrow.tableFromIPC(arrow.tableToIPC(${result})).getChild('x')].join());`;
  expect(runScript(script)).toBe('1,2');
});
