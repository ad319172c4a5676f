// What `dictionaryAsFactor` does beyond R's recorded answers: batches, workers, saving, and the files of other programs.
import { readFileSync } from 'node:fs';
import * as arrow from 'apache-arrow';
import { fromJSON, RFormula } from 'rformula';
import { readBatches, readTable, transformFile, writeTable } from 'rformula/io';
import { WorkerPool } from 'rformula/parallel';
import { describe, expect, test } from 'vitest';
import { toFrame } from '../../src/columns/to-frame.js';
import { RFormula as SourceFormula } from '../../src/index.js';
import { commandSandbox } from '../support/command.js';
import { pythonWith, runPython } from '../support/python.js';
import { inRoot } from '../support/scratch.js';
import { chunkOf, factorOf, tableOf } from '../support/tables.js';

const AS_FACTOR = { dialect: 'r', dictionaryAsFactor: true };
const tableWith = (values, entries, options) => tableOf({ g: factorOf(values, entries, options) });
const SIZES = tableWith(['large', 'small', 'medium'], ['small', 'medium', 'large']);
const RANKS = tableWith(['high', 'low', 'mid'], ['low', 'mid', 'high'], { ordered: true });

test('the entries of later dictionaries are added at the end, on workers too', async () => {
  const batches = [tableWith(['z'], ['z', 'unused', 'm']), tableWith(['a', 'm'], ['a', 'm', 'z']), { g: ['c', 'b'] }];
  const formula = new RFormula('~ g', AS_FACTOR);
  const pool = new WorkerPool({ workers: 1 });
  const models = [await formula.fitBatches(batches), await pool.fit(formula, batches).finally(() => pool.close())];
  for (const model of models) expect(model.levels('g')).toEqual(['z', 'm', 'a', 'b', 'c']);
});

test('entries keep the order of the input when a thread takes over earlier batches', async () => {
  const model = await new SourceFormula('~ g', AS_FACTOR).fitInPasses(async (session) => {
    const pass = session.startPass();
    pass.add(toFrame(tableWith(['a', 'c'], ['a', 'c']), 3));
    pass.add(toFrame(tableWith(['a', 'b', 'c'], ['a', 'b', 'c']), 0));
    return pass.finish();
  });
  expect(model.levels('g')).toEqual(['a', 'b', 'c']);
});

test('without the param nothing changes, except that ordered() follows an ordered dictionary', () => {
  const fit = (formula, data) => new RFormula(formula, { dialect: 'r' }).fit(data);
  expect(fit('~ g', RANKS).featureNames).toEqual(['(Intercept)', 'glow', 'gmid']);
  expect(fit('~ ordered(g)', RANKS).levels('ordered(g)')).toEqual(['low', 'mid', 'high']);
  expect(fit('~ ordered(g)', SIZES).levels('ordered(g)')).toEqual(['large', 'medium', 'small']);
  expect(fit('~ g', SIZES).toJSON()).toMatchObject({ formatVersion: 1 });
  expect(JSON.stringify(fit('~ g', SIZES))).not.toContain('dictionaryAsFactor');
});

test('dialect spark refuses the param, and a model cannot change it', () => {
  expect(() => new RFormula('~ g', { dictionaryAsFactor: true }).fit(SIZES)).toThrow('Set dialect to "r"');
  expect(() => new RFormula('~ g', AS_FACTOR).fit(SIZES).copy({ dictionaryAsFactor: false })).toThrow('fit again');
});

test('an entry that no row had is unseen later, and arithmetic on a factor is refused', () => {
  const data = tableWith([2, 1], [2, 7, 1], { type: new arrow.Int32() });
  const model = new RFormula('~ g', AS_FACTOR).fit(data);
  expect(() => model.encodeRow({ g: 7 })).toThrow('not seen during fit');
  expect(() => new RFormula('~ log(g)', AS_FACTOR).fit(data)).toThrow('is a factor');
});

test('an ordered factor is compared with one of its levels, and no other factor is', () => {
  const model = new RFormula('~ I("mid" <= g) - 1', AS_FACTOR).fit(RANKS);
  expect(['low', 'mid', 'high'].map((g) => model.encodeRow({ g })[1])).toEqual([0, 1, 1]);
  for (const other of ['"top"', 'g', 'NA'])
    expect(() => new RFormula(`~ I(g > ${other})`, AS_FACTOR).fit(RANKS)).toThrow('one of its levels');
  expect(() => new RFormula('~ I(g > "small")', AS_FACTOR).fit(SIZES)).toThrow('is a factor');
});

test('a model that was saved with declared factors opens, and gives the same numbers', () => {
  const model = fromJSON(readFileSync(inRoot('test/saved/v2/RFormulaModel.factors.json'), 'utf8'));
  expect(model.featureNames).toEqual([
    '(Intercept)',
    'sizemedium',
    'sizelarge',
    'dose0.5',
    'rank.L',
    'as.numeric(size)',
  ]);
  expect(model.labels).toEqual(['yes', 'no']);
  expect([...model.encodeRow({ size: 'large', dose: 0.5, rank: 'low' })]).toEqual([
    1,
    0,
    1,
    1,
    expect.closeTo(-Math.SQRT1_2, 12),
    4,
  ]);
});

describe('files', () => {
  const LEVELS = { g: ['low', 'mid', 'high'], n: ['30', '10', '20'], s: ['high', 'low', 'mid'] };
  const SORTED_NUMBERS = ['10', '20', '30'];
  /** The levels that each file must give. Parquet keeps the order of strings only. */
  const FILES = {
    'pandas.feather': LEVELS,
    'pandas.parquet': { ...LEVELS, n: SORTED_NUMBERS, b: ['FALSE', 'TRUE'] },
    'pandas-plain.parquet': { g: LEVELS.s, n: SORTED_NUMBERS },
    'polars.feather': { g: LEVELS.g, s: LEVELS.s },
    'polars.parquet': { g: LEVELS.g, s: LEVELS.s },
    'duckdb.arrows': { g: LEVELS.g, s: LEVELS.s },
    'duckdb.parquet': { g: LEVELS.s, s: LEVELS.s },
    'pandas.csv': { g: LEVELS.s, s: LEVELS.s },
  };

  test('of pandas, polars and DuckDB, in the library and in the command on two threads', async (context) => {
    const { folder, path, run, read } = commandSandbox();
    runPython(pythonWith(context, 'pandas', 'pyarrow', 'polars', 'duckdb'), [
      inRoot('test/fit/make_factor_files.py'),
      folder,
    ]);
    for (const [file, levels] of Object.entries(FILES)) {
      const formula = new RFormula(`~ ${Object.keys(levels).join(' + ')}`, AS_FACTOR);
      const table = await readTable(path(file));
      const { model } = await transformFile(formula, path(file), path('out.npy'), { threads: 2, overwrite: true });
      for (const fitted of [formula.fit(table), await formula.fitBatches(readBatches(path(file))), model])
        expect(
          Object.keys(levels).map((name) => fitted.levels(name)),
          file,
        ).toEqual(Object.values(levels));
    }

    const flags = ['--dialect', 'r', '--dictionary-as-factor', '--threads', '2', '--to', 'csv'];
    expect(run('encode', '~ g + o + as.numeric(g) + n', 'pandas.parquet', '-o', 'out.csv', ...flags).status).toBe(0);
    const [header, first] = read('out.csv').split('\n');
    expect(header).toBe('(Intercept),gmid,ghigh,o.L,o.Q,as.numeric(g),n20,n30');
    const [, ...contrasts] = new RFormula('~ g', AS_FACTOR).fit(RANKS).encodeRow({ g: 'high' });
    expect(first.split(',').map(Number)).toEqual([1, 0, 1, ...contrasts, 4, 1, 0]);
    expect(run('explain', '~ g', 'polars.parquet', '--dialect', 'r').stderr).toContain('add --dictionary-as-factor');
    expect(run('explain', '~ g + s', 'duckdb.parquet', '--dialect', 'r').stderr).toBe('');
    expect(run('explain', '~ o', 'pandas-plain.parquet').stderr).toContain('the order of its levels is lost');
  });

  test.each(['arrow', 'arrows', 'parquet'])(
    'what we write as %s has plain values, which declare nothing',
    async (format) => {
      const { path } = commandSandbox();
      await writeTable(
        tableOf({ g: SIZES.getChild('g').data[0], s: chunkOf(['b', 'c', 'a'], new arrow.Utf8()) }),
        path(`t.${format}`),
      );
      const model = new RFormula('~ g + s', AS_FACTOR).fit(await readTable(path(`t.${format}`)));
      expect(model.levels('g')).toEqual(['large', 'medium', 'small']);
      expect(model.levels('s')).toEqual(['a', 'b', 'c']);
    },
  );
});
