// Tests dates and filled gaps on their way through files, the commands and workers.
import * as arrow from 'apache-arrow';
import { RFormula } from 'rformula';
import { readTable, writeTable } from 'rformula/io';
import { WorkerPool } from 'rformula/parallel';
import { expect, test } from 'vitest';
import { commandSandbox } from '../support/command.js';
import { dateChunk } from '../support/dates.js';
import { fileOutcome, plainOutcome } from '../support/file-outcomes.js';
import { collect, contentsOf } from '../support/matrices.js';
import { pythonWith, runPython } from '../support/python.js';
import { chunkOf, tableOf } from '../support/tables.js';

const ROWS = 70_000;
const SECONDS = Array.from({ length: ROWS }, (_, row) => (row % 97 === 5 ? null : (row - ROWS / 2) * 40_009));
const scaled = (factor) => SECONDS.map((second) => (second === null ? null : BigInt(second) * factor));
const TEXTS = SECONDS.map((second) => (second === null ? null : new Date(second * 1000).toISOString()));
const TABLE = tableOf({
  t: dateChunk({ type: 'ns', zone: 'America/New_York', values: scaled(10n ** 9n) }),
  m: dateChunk({ type: 'ms', values: scaled(1000n) }),
  d: dateChunk({
    type: 'date32',
    values: SECONDS.map((second) => (second === null ? null : Math.floor(second / 86400))),
  }),
  s: chunkOf(TEXTS, new arrow.Utf8()),
  x: chunkOf(SECONDS, new arrow.Float64()),
});
const FORMULAS = [
  new RFormula('~ factor(hour(t)) + factor(wday(d)) + factor(quarter(s)) + yday(m + 60) + I(t > "1970-06-01") + d', {
    dialect: 'r',
    handleInvalid: 'skip',
  }),
  new RFormula('~ ifelse(is.na(x), 0, x) + factor(ifelse(is.na(t), -1, hour(t))) + ifelse(is.na(s), 0, year(s))'),
];

test.each(['parquet', 'arrow'])('a file of %s gives what its table does', async (format) => {
  const { path } = commandSandbox();
  await writeTable(TABLE, path(`in.${format}`));
  for (const [at, formula] of FORMULAS.entries()) {
    const expected = await plainOutcome(formula, path(`in.${format}`));
    expect(expected.numRows).toBe(at === 0 ? SECONDS.filter((second) => second !== null).length : ROWS);
    expect(await fileOutcome(formula, path(`in.${format}`), path(`${at}.arrow`), { threads: 2 })).toEqual(expected);
  }
});

test('workers give the answers of one thread', async () => {
  const pool = new WorkerPool({ workers: 2 });
  try {
    const table = TABLE.slice(3, 600);
    const dates = table
      .toArray()
      .map(({ t, m, d, s, x }) => ({ t: t && new Date(t), m: m && new Date(m), d: d && new Date(d), s, x }));
    const csv = await readTable(
      Buffer.from(
        `t,m,d,s,x\n${TEXTS.slice(0, 300)
          .map((text) => `${`${text ?? ''},`.repeat(4)}1\n`)
          .join('')}`,
      ),
    );
    for (const [batches, formulas] of [
      [[table], FORMULAS],
      [[dates], FORMULAS],
      [[csv], FORMULAS.slice(1)],
    ]) {
      for (const formula of formulas) {
        const model = await pool.fit(formula, batches);
        expect(model.toJSON()).toEqual((await formula.fitBatches(batches)).toJSON());
        const matrices = await collect(pool.encodeBatches(model, batches, { batchRows: 101 }));
        expect(contentsOf(...matrices)).toEqual(contentsOf(model.encode(batches[0])));
      }
    }
  } finally {
    await pool.close();
  }
});

const CSV = 'y,when,x\n1,2024-03-10 06:30:00,\n2,1969-12-31T23:59:59,5\n';
const FEATURES = '1 1:6 2:2024\n2 1:23 2:1969 3:5\n';
const FORMULA = 'y ~ hour(when) + year(when) + ifelse(is.na(x), 0, x)';

test('the commands take dates as text, and a saved model takes them in any format', async () => {
  const json = JSON.stringify([
    { y: 1, when: '2024-03-10T06:30Z' },
    { y: 2, when: '1969-12-31 23:00', x: 5 },
  ]);
  const { run, path } = commandSandbox({ 'in.csv': CSV, 'in.json': json });
  await writeTable(
    { y: [1, 2], when: [new Date('2024-03-10T06:30Z'), new Date(-1)], x: [null, 5] },
    path('in.parquet'),
  );
  const files = ['in.csv', 'in.json', 'in.parquet'];
  expect(run('encode', FORMULA, 'in.csv', '--to', 'libsvm')).toMatchObject({
    stdout: FEATURES,
    stderr: expect.not.stringContaining('leaves it out'),
  });
  for (const fitted of ['in.csv', 'in.parquet']) {
    run('fit', FORMULA, fitted, '-o', `${fitted}.model.json`);
    for (const file of files)
      expect(run('transform', `${fitted}.model.json`, file, '--to', 'libsvm').stdout).toBe(FEATURES);
  }
});

test('the commands say what to do with dates that a formula cannot take as they are', () => {
  const { run } = commandSandbox({ 'in.csv': CSV, 'us.csv': 'y,when\n1,03/10/2024\n2,12/31/1969\n' });
  expect(run('encode', 'y ~ when', 'in.csv').stderr).toContain('factor(wday(when))');
  expect(run('encode', 'y ~ month(when)', 'us.csv').stderr).toContain('need a format');
  expect(run('encode', 'y ~ month(as.Date(when, "%m/%d/%Y"))', 'us.csv', '--to', 'libsvm').stdout).toBe(
    '1 1:3\n2 1:12\n',
  );
});

const WRITE_UNITS = `
import datetime, pyarrow as pa, pyarrow.parquet as pq
times = [datetime.datetime(2024, 3, 10, 7, 30), None, datetime.datetime(1969, 12, 31, 23, 59, 59)]
columns = {unit: pa.array(times, pa.timestamp(unit)) for unit in ['s', 'ms', 'us', 'ns']}
columns['zoned'] = pa.array(times, pa.timestamp('us', 'America/New_York'))
columns['zoned_s'] = pa.array(times, pa.timestamp('s', 'America/New_York'))
columns.update(d32=columns['s'].cast(pa.date32()), d64=columns['s'].cast(pa.date64()))
table = pa.table(columns)
pq.write_table(table, 'dictionary.parquet')
pq.write_table(table, 'plain.parquet', use_dictionary=False, data_page_version='2.0')
pq.write_table(table, 'micros.parquet', coerce_timestamps='us')
pq.write_table(table, 'old.parquet', version='1.0')
pq.write_table(table, 'int96.parquet', use_deprecated_int96_timestamps=True)
`;

test("pyarrow's Parquet gives the same clock in every unit and layout", async (context) => {
  const { folder, list, run, path } = commandSandbox();
  runPython(pythonWith(context, 'pyarrow'), ['-c', WRITE_UNITS], { cwd: folder });
  const formula = '~ hour(s) + hour(ms) + hour(us) + hour(ns) + hour(zoned) + hour(zoned_s) + day(d32) + day(d64)';
  const expected = [
    [7, 7, 7, 7, 3, 3, 10, 10],
    [23, 23, 23, 23, 18, 18, 31, 31],
  ];
  for (const file of list()) {
    const { stdout } = run('encode', formula, file, '--handle-invalid', 'skip', '--to', 'csv');
    expect([file, ...stdout.trim().split('\n').slice(1)]).toEqual([file, ...expected.map(String)]);
    const table = await readTable(path(file));
    expect(contentsOf(new RFormula(formula, { handleInvalid: 'skip' }).fit(table).encode(table)).rows).toEqual(
      expected,
    );
  }
});
