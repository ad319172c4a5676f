// Tests the API of `RFormula` and its model: params, what a model describes, `transform` and `show`.
import * as arrow from 'apache-arrow';
import { describe, expect, test, vi } from 'vitest';
import { matrixOf, RFormula, show } from '../../src/index.js';
import { rowsOf, thrownError } from '../support/matrices.js';
import { chunkOf, dictionaryOf, tableOf } from '../support/tables.js';

const CLICKS = { country: ['US', 'CA', 'NZ'], hour: [18, 12, 15], clicked: [1, 0, 0] };
const fieldsOf = (schema) => schema.fields.map((field) => [String(field), [...field.metadata]]);

describe('params', () => {
  test.each([
    ['FeaturesCol', 'features', 'f', 1],
    ['LabelCol', 'label', 'l', null],
    ['ForceIndexLabel', false, true, 'true'],
    ['HandleInvalid', 'error', 'keep', 'ignore'],
    ['StringIndexerOrderType', 'frequencyDesc', 'alphabetAsc', 'random'],
    ['Dialect', 'spark', 'r', undefined],
  ])('%s has a default, and is checked when set', (name, initial, valid, invalid) => {
    const formula = new RFormula();
    expect(formula[`get${name}`]()).toBe(initial);
    expect(formula[`set${name}`](valid)).toBe(formula);
    expect(thrownError(() => formula[`set${name}`](invalid)).code).toBe('INVALID_PARAM');
    expect(formula[`get${name}`]()).toBe(valid);
  });

  test('a missing formula and a misspelt param are named', () => {
    expect(thrownError(() => new RFormula().fit(CLICKS)).message).toContain('setFormula');
    expect(thrownError(() => new RFormula({ handleInvalids: 'keep' })).message).toContain(
      'Did you mean "handleInvalid"?',
    );
  });

  test('a copy and a model keep the uid, and do not follow later changes', () => {
    const formula = new RFormula('clicked ~ hour');
    const [copy, model] = [formula.copy({ labelCol: 'l' }), formula.fit(CLICKS)];
    formula.setFormula('clicked ~ country');
    expect(formula.uid).toMatch(/^rFormula_[0-9a-f]{12}$/);
    expect([copy.uid, copy.getFormula(), copy.getLabelCol()]).toEqual([formula.uid, 'clicked ~ hour', 'l']);
    expect([model.uid, model.getFormula(), model.getLabelCol()]).toEqual([formula.uid, 'clicked ~ hour', 'label']);
  });

  test('are explained as Spark does', () => {
    const formula = new RFormula({ formula: 'y ~ x', handleInvalid: 'skip', uid: 'mine' });
    expect(String(formula)).toBe('RFormula: uid=mine, formula = y ~ x');
    expect(formula.explainParams()).toMatch(/^handleInvalid: .* \(default: error, current: skip\)$/m);
    expect(new RFormula().explainParams()).toMatch(/^formula: .* \(undefined\)$/m);
  });
});

describe('a model', () => {
  const model = new RFormula({ formula: 'clicked ~ country * hour', forceIndexLabel: true }).fit(CLICKS);

  test('describes its terms, levels and classes', () => {
    expect(model.terms).toEqual([
      { name: 'country', factors: ['country'], start: 0, end: 2 },
      { name: 'hour', factors: ['hour'], start: 2, end: 3 },
      { name: 'country:hour', factors: ['country', 'hour'], start: 3, end: 6 },
    ]);
    expect([model.numFeatures, model.levels('country'), model.labels]).toEqual([6, ['CA', 'NZ', 'US'], [0, 1]]);
    expect([thrownError(() => model.levels('hour')).code, thrownError(() => model.levels('x')).code]).toEqual([
      'COLUMN_TYPE',
      'COLUMN_NOT_FOUND',
    ]);
  });

  test('cannot be changed through what it returns', () => {
    model.toJSON().spec.factors[0].levels.reverse();
    expect(() => model.levels('country').reverse()).toThrow(TypeError);
    expect(model.levels('country')).toEqual(['CA', 'NZ', 'US']);
  });

  test('is copied only with params that do not invalidate what it learned', () => {
    expect(model.copy({ featuresCol: 'f' }).transform(CLICKS).schema.names).toContain('f');
    expect(model.copy({ handleInvalid: 'skip' }).encodeRow({ country: 'FR', hour: 1 })).toBeNull();
    for (const extra of [{ handleInvalid: 'keep' }, { formula: 'clicked ~ hour' }]) {
      expect(thrownError(() => model.copy(extra)).code).toBe('INVALID_PARAM');
    }
  });

  test('encodes data whose names would clash in transform', () => {
    const data = { features: [2], label: [3], y: [4] };
    const clashing = new RFormula('y ~ .').fit(data);
    expect(rowsOf(clashing.encode(data))).toEqual([[2, 3]]);
    expect(thrownError(() => clashing.transform(data))).toMatchObject({ code: 'COLUMN_EXISTS', column: 'features' });
  });
});

describe('transform', () => {
  const table = arrow.tableFromArrays(CLICKS);

  test('transformSchema gives its schema', () => {
    const formula = new RFormula('country ~ hour');
    const model = formula.fit(table);
    for (const vectors of ['dense', 'sparse']) {
      expect(fieldsOf(model.transformSchema(table.schema, { vectors }))).toEqual(
        fieldsOf(model.transform(table, { vectors }).schema),
      );
    }
    expect(formula.transformSchema(table.schema).fields.slice(3).map(String)).toEqual([
      'features: List<Float64>',
      'label: Float64',
    ]);
    expect(thrownError(() => new RFormula('clicked ~ z').transformSchema(table.schema)).code).toBe('COLUMN_NOT_FOUND');
  });

  test('auto is sparse past 100 features that are at most a quarter full', () => {
    const typeFor = (levels, size) => {
      const s = Array.from({ length: levels }, (_, level) => `s${level}`);
      return new RFormula('~ s + v - 1')
        .fitTransform({ s, v: s.map(() => new Array(size).fill(1)) })
        .getChild('features').type.typeId;
    };
    const { FixedSizeList, Struct } = arrow.Type;
    expect([typeFor(100, 0), typeFor(101, 0), typeFor(79, 25), typeFor(78, 25)]).toEqual([
      FixedSizeList,
      Struct,
      Struct,
      FixedSizeList,
    ]);
  });

  test('skip drops the rows from columns of every type, in every batch', () => {
    const field = (name, type) => new arrow.Field(name, type, true);
    const entries = new arrow.Struct([field('key', new arrow.Utf8()), field('value', new arrow.Int32())]);
    const columns = {
      x: [new arrow.Float64(), (row) => (row % 3 === 1 ? null : row)],
      flag: [new arrow.Bool(), (row) => row % 2 === 0],
      big: [new arrow.Int64(), BigInt],
      text: [new arrow.Utf8(), (row) => 'é'.repeat(row)],
      large: [new arrow.LargeUtf8(), String],
      view: [new arrow.Utf8View(), (row) => 'long '.repeat(row)],
      level: [dictionaryOf(), (row) => 'ab'[row % 2]],
      when: [new arrow.TimestampMillisecond(), (row) => row * 1000],
      list: [new arrow.List(field('item', new arrow.Utf8())), (row) => new Array(row).fill(`${row}`)],
      pair: [new arrow.FixedSizeList(2, field('item', new arrow.Int8())), (row) => [row, -row]],
      point: [new arrow.Struct([field('a', new arrow.Bool())]), (row) => ({ a: row > 4 })],
      map: [new arrow.Map_(field('entries', entries)), (row) => new Map([[`k${row}`, row]])],
      nothing: [new arrow.Null(), () => null],
    };
    const cells = (make) => Array.from({ length: 12 }, (_, row) => (row === 5 ? null : make(row)));
    const whole = tableOf(
      Object.fromEntries(
        Object.entries(columns).map(([name, [type, make]]) => [
          name,
          chunkOf(
            cells((row) => make(row)),
            type,
          ),
        ]),
      ),
    );
    const input = whole.slice(1, 2).concat(whole.slice(2, 9), whole.slice(9));
    const output = new RFormula({ formula: '~ x', handleInvalid: 'skip' }).fitTransform(input, { vectors: 'sparse' });
    const copy = arrow.tableFromIPC(arrow.tableToIPC(output));
    const text = (rows) => JSON.stringify(rows, (_, value) => (typeof value === 'bigint' ? `${value}n` : value));
    expect(text(copy.select(Object.keys(columns)).toArray())).toBe(text(input.toArray().filter(({ x }) => x !== null)));
    expect(rowsOf(matrixOf(copy)).flat()).toEqual([2, 3, 6, 8, 9, 11]);
  });

  test('carries plain columns that the formula does not use', () => {
    const rows = [{ x: 1, id: 2n ** 60n, when: new Date(5), tags: ['a'], place: { zip: '01234' } }, { x: 2 }];
    const [first, second] = new RFormula('~ x').fitTransform(rows).toArray();
    expect([first.id, first.when, [...first.tags], first.place.zip]).toEqual([2n ** 60n, 5, ['a'], '01234']);
    expect([second.id, second.when, second.tags, second.place]).toEqual([null, null, null, null]);
  });

  test.each(['dense', 'sparse'])('with no row left gives a table that Arrow can write: %s', (vectors) => {
    const model = new RFormula({ formula: 'clicked ~ country', handleInvalid: 'skip' }).fit(table);
    const copy = arrow.tableFromIPC(
      arrow.tableToIPC(model.transform(arrow.tableFromArrays({ country: ['FR'] }), { vectors })),
    );
    expect(matrixOf(copy)).toMatchObject({ numRows: 0, numCols: 2 });
  });
});

describe('show', () => {
  function printed(...args) {
    const log = vi.spyOn(console, 'log').mockImplementation(() => {});
    show(...args);
    const lines = log.mock.calls.join('\n').split('\n');
    log.mockRestore();
    return lines;
  }

  test('prints as Spark does', () => {
    const output = new RFormula('clicked ~ country + hour').fitTransform(CLICKS).select(['features', 'label']);
    expect(printed(output, 2)).toEqual([
      '+--------------+-----+',
      '|      features|label|',
      '+--------------+-----+',
      '|[0.0,0.0,18.0]|  1.0|',
      '|[1.0,0.0,12.0]|  0.0|',
      '+--------------+-----+',
      'only showing top 2 rows',
    ]);
    expect(printed(new RFormula('~ country').fitTransform(CLICKS, { vectors: 'sparse' }))[4]).toContain(
      '(2,[0],[1.0])',
    );
  });

  test('shows nulls, dates and escapes as text', () => {
    const lines = printed([{ s: '\x1b[2J', when: new Date(1000) }, {}]);
    expect(lines.slice(3, 5)).toEqual(['|\\u001b[2J|1970-01-01 00:00:01|', '|     NULL|               NULL|']);
  });
});
