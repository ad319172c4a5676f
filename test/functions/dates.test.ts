// Tests what R's recorded answers cannot show about dates: the forms of input, later data, errors and saving.
import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import * as arrow from 'apache-arrow';
import * as oldArrow from 'apache-arrow-17';
import { describe, expect, test, vi } from 'vitest';
import { fromJSON, matrixOf, RFormula } from '../../src/index.js';
import { dateChunk } from '../support/dates.js';
import { rowsOf, thrownError } from '../support/matrices.js';
import { seededRandom } from '../support/random.js';
import { inRoot } from '../support/scratch.js';
import { chunkOf, dictionaryOf, tableOf } from '../support/tables.js';

const TEXTS = ['2024-03-10T06:30:00Z', '2024-03-10T07:30:00Z', '1969-12-31T23:59:59Z'];
const DATES = TEXTS.map((text) => new Date(text));
const timestamps = (zone, dates = DATES) => tableOf({ d: dateChunk({ type: 'ms', zone, values: dates.map(Number) }) });
const fitted = (terms, data, params = {}) => new RFormula(`~ 0 + ${terms}`, params).fit(data);
const valuesOf = (terms, data, params = {}) => [...fitted(terms, data, params).encode(data).values];
const R = { dialect: 'r' };
const KEEP = { handleInvalid: 'keep' };

describe('the calendar', () => {
  test("agrees with JavaScript's over the whole range of Date", () => {
    const random = seededRandom(1);
    const times = Array.from({ length: 5000 }, (_, at) =>
      Math.round((2 * random() - 1) * 8.64 * 10 ** (11 + (at % 5))),
    );
    const d = [...times, -8.64e15, 8.64e15].map((time) => new Date(time));
    const parts = (date) => [
      ...[date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate(), date.getUTCDay() + 1],
      ...[date.getUTCHours(), date.getUTCMinutes()],
    ];
    expect(valuesOf('year(d) + month(d) + day(d) + wday(d) + hour(d) + minute(d)', { d })).toEqual(d.flatMap(parts));
  });

  test.each([
    ['ns', '1704067199999999999', 2023],
    ['ns', '1704067200000000000', 2024],
    ['ns', '-2208988800000000001', 1899],
    ['ns', '-1', 1969],
    ['ns', '9214646400000000000', 2262],
    ['us', '253402300799999999', 9999],
  ])('the tick %s %s is in %i', (type, ticks, year) => {
    expect(valuesOf('year(d)', tableOf({ d: dateChunk({ type, values: [ticks] }) }))).toEqual([year]);
  });

  test('a time beyond the range of Date is invalid', () => {
    for (const zone of [undefined, 'Europe/Oslo']) {
      const table = tableOf({ d: dateChunk({ type: 's', zone, values: [2n ** 63n - 1n, -(2n ** 63n), 0] }) });
      expect(valuesOf('year(d)', table, KEEP)).toEqual([Number.NaN, Number.NaN, 1970]);
    }
  });

  test('Intl is asked about a zone for spans of time, and not for rows', () => {
    const d = Array.from(
      { length: 100_000 },
      (_, row) => new Date(Date.UTC(2021, 0, 1) + ((row * 7919) % 525_600) * 60_000),
    );
    const format = vi.spyOn(Intl.DateTimeFormat.prototype, 'format', 'get');
    valuesOf('hour(with_tz(d, "America/Denver"))', { d });
    expect(format.mock.calls.length).toBeGreaterThan(0);
    expect(format.mock.calls.length).toBeLessThan(200);
    format.mockRestore();
  });
});

describe('the forms of a date', () => {
  test.each([
    ['Date objects', { d: DATES }],
    ['Date objects of another realm', { d: TEXTS.map((text) => runInNewContext(`new Date("${text}")`)) }],
    ['ISO text', { d: TEXTS }],
    ['a dictionary of ISO text', tableOf({ d: chunkOf(TEXTS, dictionaryOf()) })],
    [
      'a dictionary of timestamps',
      tableOf({ d: chunkOf(DATES.map(Number), dictionaryOf(new arrow.TimestampMillisecond())) }),
    ],
    ['an Arrow vector', { d: arrow.vectorFromArray(DATES) }],
    ['the oldest Arrow', oldArrow.tableFromIPC(arrow.tableToIPC(timestamps()))],
  ])('%s: the clock is UTC, and a model takes every other form', (_, data) => {
    for (const params of [{}, R, { ...R, dictionaryAsFactor: true }]) {
      const model = fromJSON(JSON.stringify(fitted('hour(d)', data, params)));
      expect(model.inputs).toEqual([{ name: 'd', type: 'date' }]);
      for (const later of [data, { d: DATES }, { d: TEXTS }, timestamps()])
        expect([...model.encode(later).values]).toEqual([6, 7, 23]);
      expect([DATES[0], TEXTS[1]].map((d) => model.encodeRow({ d })[0])).toEqual([6, 7]);
      expect([...matrixOf(model.transform(data)).values]).toEqual([6, 7, 23]);
    }
  });

  test.each([
    ['America/New_York', [1, 3, 18]],
    ['+05:30', [12, 13, 5]],
    ['-0800', [22, 23, 15]],
  ])('a column in %s keeps its clock for later Date objects, but not for a column with its own', (zone, hours) => {
    const model = fromJSON(JSON.stringify(fitted('hour(d)', timestamps(zone))));
    for (const later of [timestamps(zone), { d: DATES }, { d: TEXTS }])
      expect([...model.encode(later).values]).toEqual(hours);
    const first = new RFormula('~ x', { featuresCol: 'first' }).fit({ x: [1] });
    expect([...matrixOf(model.transform(first.transform({ d: DATES, x: [1, 2, 3] }))).values]).toEqual(hours);
    expect(model.encodeRow({ d: '2024-03-10 09:00' })[0]).toBe(9);
    expect([...model.encode(timestamps('Asia/Tokyo')).values]).toEqual([15, 16, 8]);
  });

  test.each([
    ['2024-03-10', '2024-03-10T00:00:00Z'],
    ['20240310', '2024-03-10T00:00:00Z'],
    ['2024-03-10 14:30', '2024-03-10T14:30:00Z'],
    [' 2024-03-10t14:30:15,25z ', '2024-03-10T14:30:15.250Z'],
    ['20240310T143015+0530', '2024-03-10T09:00:15Z'],
    ['2024-03-10 14:30:15-08', '2024-03-10T22:30:15Z'],
    ['2024-03-10 14:30:15 UTC', '2024-03-10T14:30:15Z'],
    ['0001-01-01', '0001-01-01T00:00:00Z'],
  ])('the text %j is %s', (text, instant) => {
    expect(valuesOf('as.numeric(with_tz(d, "UTC"))', { d: [text] })).toEqual([Date.parse(instant) / 1000]);
  });

  test.each([
    '',
    '03/10/2024',
    '2024/03/10',
    '2024-02-30',
    '2024-13-01',
    '2024-03',
    '2024-03-10 25:00',
    '2024-03-10 9pm',
    '2024-03-10 14:30 EST',
  ])('the text %j is invalid', (text) => {
    const data = { d: [TEXTS[0], text] };
    const model = fitted('hour(d)', data);
    expect(thrownError(() => model.encode(data))).toMatchObject({ code: 'MISSING_VALUE', row: 1 });
    expect(() => model.encodeRow({ d: text })).toThrow(`"d" is "${text}". Dates that are not ISO 8601 need a format`);
    expect(valuesOf('hour(d)', data, { handleInvalid: 'skip' })).toEqual([6]);
    expect(valuesOf('hour(d)', data, KEEP)).toEqual([6, Number.NaN]);
  });

  test('a time that the clocks skipped is invalid, and one that they repeated is its first', () => {
    const data = { d: ['2024-03-10 02:30', '2024-11-03 01:30'] };
    const instants = valuesOf('as.numeric(as.POSIXct(d, tz = "America/New_York"))', data, KEEP);
    expect(instants).toEqual([Number.NaN, Date.parse('2024-11-03T05:30Z') / 1000]);
  });

  test('a null and an invalid Date are missing', () => {
    const data = { d: [null, new Date(Number.NaN), DATES[0]] };
    expect(valuesOf('hour(d)', data, KEEP)).toEqual([Number.NaN, Number.NaN, 6]);
    expect(valuesOf('ifelse(is.na(d), -1, hour(d))', data)).toEqual([-1, -1, 6]);
    expect(() => fitted('hour(d)', data).encodeRow({ d: data.d[1] })).toThrow('"d" is an invalid date');
  });

  test('as.Date takes the day as it is written, unless it is given a zone', () => {
    const data = { d: ['2024-03-10T23:30:00-05:00', '2024-03-10 23:30'] };
    expect(valuesOf('day(as.Date(d)) + day(as.Date(d, tz = "Europe/Oslo"))', data)).toEqual([10, 11, 10, 10]);
  });

  test('numbers with a format are read as their digits', () => {
    expect(valuesOf('yday(as.Date(n, "%Y%m%d"))', { n: [20240201, 19991231] })).toEqual([32, 365]);
  });
});

describe('a date by itself', () => {
  const days = tableOf({
    d: dateChunk({ type: 'date32', values: [19792, -1] }),
    y: chunkOf([1, 2], new arrow.Int32()),
  });

  test('keeps the unit that it had at fit', () => {
    const model = fromJSON(JSON.stringify(fitted('d', days, R)));
    expect([model.featureNames, model.inputs]).toEqual([['d'], [{ name: 'd', type: 'date' }]]);
    for (const later of [{ d: DATES }, { d: TEXTS }, timestamps()])
      expect([...model.encode(later).values]).toEqual([19792, 19792, -1]);
    expect([...fitted('d', { d: DATES }, R).encode(days).values]).toEqual([19792 * 86400, -86400]);
  });

  test('can be in an interaction, and be the response', () => {
    expect(valuesOf('d:y', days, R)).toEqual([19792, -2]);
    expect([...new RFormula('d ~ y', R).fit(days).encode(days).label]).toEqual([19792, -1]);
  });

  test.each(['y ~ d', 'd ~ y', 'y ~ y:d', 'y ~ I(d + 1)'])('is refused in dialect spark: %s', (formula) => {
    const error = thrownError(() => new RFormula(formula).fit(days));
    expect(error).toMatchObject({ code: 'COLUMN_TYPE', message: expect.stringMatching(/holds dates.*wday.*year/) });
  });

  test.each(['spark', 'r'])('is left out of "." with a note, and its gaps drop no row, in dialect %s', (dialect) => {
    const data = { x: [1, 2], d: [DATES[0], null] };
    expect(fitted('.', data, { dialect }).notes).toEqual([expect.stringMatching(/"d".*dates/)]);
    for (const terms of ['.', '. - d'])
      expect(valuesOf(terms, data, { dialect, handleInvalid: 'skip' })).toEqual([1, 2]);
  });
});

test("factor() has a level for each day on the column's clock, and as.character() keeps the time", () => {
  expect(fitted('factor(d)', { d: DATES }, R).featureNames).toEqual(['factor(d)1969-12-31', 'factor(d)2024-03-10']);
  const model = fitted('factor(d)', timestamps('America/Los_Angeles'), R);
  expect(model.featureNames).toEqual(['factor(d)1969-12-31', 'factor(d)2024-03-09']);
  expect([...model.encodeRow({ d: '2024-03-09' })]).toEqual([0, 1]);
  expect(fitted('as.character(d)', { d: DATES }, R).featureNames[0]).toBe('as.character(d)1969-12-31 23:59:59');
  expect(valuesOf('I(d %in% c("2024-03-10"))', { d: DATES })).toEqual([1, 1, 0]);
});

test.each([
  ['ifelse(is.na(d), 0, hour(d))', 'date'],
  ['year(as.Date(d))', 'date'],
  ['year(as.Date(d, "%Y-%m-%d"))', 'string'],
  ['ifelse(d == "", 0, hour(d))', 'string'],
  ['hour(d) + d', 'string'],
  ['is.na(d)', 'string'],
])('%s on text takes a %s', (terms, type) => {
  const model = fitted(terms, { d: TEXTS });
  expect(model.inputs).toEqual([{ name: 'd', type }]);
  const encodeDate = () => model.encodeRow({ d: DATES[0] });
  if (type === 'date') expect(encodeDate()).toEqual(model.encodeRow({ d: TEXTS[0] }));
  else expect(encodeDate).toThrow('holds dates, but the model was fitted on strings');
});

test.each([
  ['hour(n)', 'hour() takes dates or ISO 8601 text'],
  ['hour(with_tz(d, "Oslo"))', 'knows no time zone "Oslo"'],
  ['hour(with_tz(d))', 'needs the argument "tzone"'],
  ['year(as.Date(s, "%m/%Y"))', 'needs a format with a year, a month and a day'],
  ['year(as.Date(s, "%D"))', 'cannot use %D'],
  ['I(d > "March")', '"March" is no date'],
  ['factor(month(s))', 'Dates that are not ISO 8601 need a format'],
  ['hour(mixed)', 'column "mixed" holds dates, but this row has 5'],
  ['hour(d) + n + wday(d, label = TRUE)', 'has no argument "label"'],
])('%s is an error', (terms, message) => {
  const data = { d: DATES, n: [1, 2, 3], s: ['1/2/2024', '3/4/2024', null], mixed: [DATES[0], 5, null] };
  expect(() => valuesOf(terms, data)).toThrow(message);
});

test('a number in place of a date is refused, as it could count any unit', () => {
  const model = fitted('hour(d) + factor(wday(d))', { d: DATES });
  for (const encode of [() => model.encode({ d: [1e12] }), () => model.encodeRow({ d: 1e12 })])
    expect(encode).toThrow('holds numbers, but the model was fitted on dates');
});

test("text beside a timestamp is on the column's clock, where R takes the machine's", () => {
  expect(valuesOf('I(d >= "2024-03-10")', timestamps('America/Los_Angeles'))).toEqual([0, 0, 0]);
  expect(valuesOf('I(d >= "2024-03-10 03:00")', timestamps('America/Toronto'))).toEqual([0, 1, 0]);
});

test('the difference of two times is in seconds, where R picks a unit', () => {
  expect(valuesOf('I(d - e)', { d: DATES.slice(1, 2), e: DATES.slice(0, 1) })).toEqual([3600]);
});

test('deeply nested sums read their date once', () => {
  expect(valuesOf(`second(${'('.repeat(40)}d${' + 1)'.repeat(40)})`, { d: DATES })).toEqual([40, 40, 39]);
});

test('batches of rows may start without their dates', async () => {
  const formula = new RFormula('~ year(d + 86400) + I(d > "2000-01-01") + factor(month(d - 1))', KEEP);
  const batches = [[{ d: null }], DATES.map((d) => ({ d }))];
  expect((await formula.fitBatches(batches)).toJSON()).toEqual(formula.fit(batches.flat()).toJSON());
});

test('a column with an unknown zone is refused', () => {
  expect(() => valuesOf('hour(d)', timestamps('Mars/Olympus'))).toThrow('"d" has the unknown time zone "Mars/Olympus"');
});

test.each([
  ['d', 2],
  ['factor(d)', 2],
  ['hour(s)', 2],
  ['factor(s)', 1],
  ['. - d', 1],
  ['C(factor(s), contr.sum(3))', 1],
  ['I(s %in% c("a", "b"))', 1],
])('~ %s is saved as version %i', (terms, formatVersion) => {
  expect(fitted(terms, { d: DATES, s: TEXTS }, R).toJSON()).toMatchObject({ formatVersion });
});

test('a saved model with dates opens, and keeps their zone and unit', () => {
  const model = fromJSON(readFileSync(inRoot('test/saved/v2/RFormulaModel.dates.json'), 'utf8'));
  expect(model.featureNames).toEqual(['(Intercept)', 'd', 'factor(hour(t))3', 'month(as.Date(s, "%d/%m/%Y"))']);
  expect(rowsOf(model.encode([{ d: '1970-01-11', t: DATES[1], s: '01/02/2024' }]))).toEqual([[1, 10, 1, 2]]);
});

test('the shortcut for common ISO text agrees with the general parser, on damaged text too', () => {
  const random = seededRandom(2);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const texts = Array.from({ length: 4000 }, (_, at) => {
    const iso = new Date((random() - 0.4) * 4e12).toISOString();
    const ending = pick(['', '.', '.5', '.123456', '.999999999', '.1234567891']) + pick(['', 'Z', '+05:30', '-23:59']);
    const text = at % 5 === 0 ? iso.slice(0, 10) : iso.slice(0, 19).replace('T', pick('T ')) + ending;
    const place = Math.floor(random() * text.length);
    return at % 2 ? text : text.slice(0, place) + pick(['', ...'0123456789-+:./TZxİ']) + text.slice(place + 1);
  });
  for (const terms of ['as.numeric(as.POSIXct(d, tz = "Europe/Oslo"))', 'as.numeric(as.Date(d))']) {
    // A space in front keeps a text from the shortcut.
    const expected = valuesOf(terms, { d: texts.map((text) => ` ${text}`) }, KEEP);
    expect(expected.filter(Number.isFinite).length).toBeGreaterThan(texts.length / 2);
    for (const type of [new arrow.Utf8(), dictionaryOf()])
      expect(valuesOf(terms, tableOf({ d: chunkOf(texts, type) }), KEEP)).toEqual(expected);
    expect(valuesOf(terms, { d: texts }, KEEP)).toEqual(expected);
  }
});
