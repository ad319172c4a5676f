// The recorded pipelines from Spark, run over files by the library and by the commands.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fromJSON, matrixOf } from 'rformula';
import { load, readTable, transformFile, writeTable } from 'rformula/io';
import { expect, test } from 'vitest';
import { commandSandbox } from '../support/command.js';
import { expectNear, rowsOf } from '../support/matrices.js';
import { caseIn } from '../support/spark-models.js';
import { unpackCases } from '../support/spark-pipelines.js';
import { arrowTable, plainRows } from '../support/tables.js';

const FOLDERS = new Map([...unpackCases('spark-pipelines.tar.gz'), ...unpackCases('spark35-features.tar.gz')]);
const modelOf = (name) => join(FOLDERS.get(name), 'model');
const recorded = (name) => caseIn(FOLDERS.get(name));
const column = (table, name) => [...table.getChild(name)];

/** Rows as CSV, with their numbers in a first column. */
function csvOf(rows) {
  const lines = rows.map((row, id) => [id, ...Object.values(row)].join());
  return `id,${Object.keys(rows[0])}\n${lines.join('\n')}\n`;
}

const WITH_FEATURE_STAGES = [
  'cross-validator',
  'cross-validator-inside',
  'hash-interact-slice',
  'impute-bucket-scale-linear',
  'index-encode-scale-logistic',
  'random-forest-classifier',
  'scalers-pca',
  'train-validation-split',
  'vector-indexer-forest',
];

test.each(WITH_FEATURE_STAGES)('%s predicts from CSV and from Parquet', async (name) => {
  const { apply, rows, expect: spark } = recorded(name);
  const { path } = commandSandbox({ 'in.csv': csvOf(plainRows(apply)) });
  const ids = { name: 'id', type: 'int', values: apply[0].values.map((_, id) => id) };
  await writeTable(arrowTable([ids, ...apply]), path('in.parquet'));
  for (const input of ['in.csv', 'in.parquet']) {
    await transformFile(await load(modelOf(name)), path(input), path(`${input}.arrow`), { keep: ['id'], threads: 1 });
    const written = await readTable(path(`${input}.arrow`));
    // A file's response is not read, so a row that Spark skips for it is scored too.
    const places = rows.map((row) => column(written, 'id').map(Number).indexOf(row));
    const own = spark.probability ? rowsOf(matrixOf(written, 'probability')) : column(written, 'prediction');
    expectNear(
      places.map((place) => own[place]),
      spark.probability ?? spark.prediction,
    );
    if (spark.predictedTier) expect(column(written, 'prediction')).toEqual(spark.predictedTier);
  }
});

test.each(['hash-interact-slice', 'impute-bucket-scale-linear'])('%s gives the same on workers', async (name) => {
  const rows = plainRows(recorded(name).apply);
  const { path } = commandSandbox({
    'in.csv': csvOf(Array.from({ length: 40_000 }, (_, id) => rows[id % rows.length])),
  });
  for (const threads of [1, 3])
    await transformFile(await load(modelOf(name)), path('in.csv'), path(`${threads}.csv`), { threads });
  expect(readFileSync(path('3.csv')).equals(readFileSync(path('1.csv')))).toBe(true);
});

test('from a text file, dates can be labels, and a number can be both indexed and assembled', async () => {
  const stage = (kind, params, more) => ({ format: 'rformula', formatVersion: 2, kind, uid: kind, params, ...more });
  const handleInvalid = 'error';
  const labelsArray = [
    ['2024-05-02', '2024-05-01'],
    ['7', '8'],
  ];
  const stages = [
    stage(
      'StringIndexerModel',
      { inputCols: ['d', 'k'], outputCols: ['di', 'ki'], handleInvalid },
      { data: { labelsArray } },
    ),
    stage('VectorAssembler', { inputCols: ['di', 'ki', 'k'], outputCol: 'features', handleInvalid }),
  ];
  const { path } = commandSandbox({ 'in.csv': 'd,k\n2024-05-01,7\n2024-05-02,8\n' });
  const model = fromJSON(stage('PipelineModel', {}, { stages }));
  await transformFile(model, path('in.csv'), path('out.arrow'));
  for (const table of [await readTable(path('out.arrow')), model.transform(await readTable(path('in.csv')))])
    expect([...matrixOf(table).values]).toEqual([1, 0, 7, 0, 1, 8]);
});

test('a formula before a VectorIndexer stores the zeros in a file that it stores in a table', async () => {
  const { apply, expect: spark } = recorded('features-after-formula');
  const { path } = commandSandbox();
  await writeTable(arrowTable(apply), path('in.arrow'));
  await transformFile(await load(modelOf('features-after-formula')), path('in.arrow'), path('out.arrow'));
  expectNear(rowsOf(matrixOf(await readTable(path('out.arrow')), 'probability')), spark.probability);
});

test('the commands convert, describe, measure and run a pipeline whose response a StringIndexer reads', async () => {
  const { apply, expect: spark } = recorded('features-text-prediction');
  const rows = plainRows(apply.filter(({ type }) => type !== 'vector'));
  const unseen = [{ s: 'new', x: 1, b: true }, ...rows.map(({ s, x, b }) => ({ s, x, b }))];
  const { run } = commandSandbox({ 'all.csv': csvOf(rows), 'new.csv': csvOf(unseen) });
  expect(run('convert', modelOf('features-text-prediction'), '-o', 'model.json').status).toBe(0);
  expect(run('summary', 'model.json').stdout).toMatch(/labels of "tier": .*\| +si\|.*\| +x\|.*\| +b\|/s);
  const right = spark.class.filter((label, row) => label === spark.prediction[row]).length;
  expect(run('evaluate', 'model.json', 'all.csv', '--json').stdout).toContain(`${right / rows.length}`);
  expect(run('predict', 'model.json', 'new.csv', '--to', 'csv')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/Line 2 of "new.csv": column "s" has the unseen value "new".*--handle-invalid/s),
  });
  const { stdout, stderr } = run('predict', 'model.json', 'new.csv', '--to', 'csv', '--handle-invalid', 'skip');
  expect(stderr).toContain('Skipped 1 of 13 rows');
  const [header, ...lines] = stdout.trim().split('\n');
  expect(header).toBe('prediction,probability_first,probability_second,probability_third');
  expect(lines.map((line) => line.split(',')[0])).toEqual(spark.text);
  expect(run('convert', 'model.json', '-o', 'back', '--format', 'spark').stderr).toContain('StringIndexerModel');
});

test('transform writes the last vectors of a pipeline, though its input is a list of no stated size', async () => {
  const { apply, expect: spark } = recorded('features-neighbours');
  const { path, run } = commandSandbox();
  await writeTable(arrowTable(apply), path('in.parquet'));
  expect(run('transform', modelOf('features-neighbours'), 'in.parquet', '-o', 'out.arrow').status).toBe(0);
  expectNear(rowsOf(matrixOf(await readTable(path('out.arrow')), 'best')), spark.best);
});
