// Spark's folders of trees and other models: damaged, and through the commands.
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { matrixOf } from '../../src/index.js';
import { load, readTable, writeTable } from '../../src/io.js';
import { commandSandbox } from '../support/command.js';
import { edits, fuzz } from '../support/fuzz.js';
import { expectNear } from '../support/matrices.js';
import { scratchFolder } from '../support/scratch.js';
import { caseIn } from '../support/spark-models.js';
import { unpackCases } from '../support/spark-pipelines.js';
import { plainRows } from '../support/tables.js';

const CASES = Object.fromEntries(unpackCases('spark-pipelines.tar.gz'));

/** A copy of the folder of a case's second stage, which is its model. */
function copyOfModel(name) {
  const [stages, copy] = [join(CASES[name], 'model/stages'), join(scratchFolder(), 'model')];
  cpSync(join(stages, readdirSync(stages).sort()[1]), copy, { recursive: true });
  return copy;
}

/** Rewrites a folder of Parquet. `change` gets the table, and may change its cells in place or return another. */
async function rewrite(folder, change, from = folder) {
  const table = await readTable(from, { format: 'parquet' });
  const changed = change(table) ?? table;
  for (const name of readdirSync(folder)) rmSync(join(folder, name));
  await writeTable(changed, join(folder, 'part-0.parquet'));
}

/** The numbers of a column, such as `nodeData.split.featureIndex`, or of all the lists in one. They are not copied. */
function numbersAt(table, path) {
  const [data] = path.split('.').reduce((owner, name) => owner.getChild(name), table).data;
  return (data.children[0] ?? data).values;
}

const setCell = (path, row, value) => (folder) =>
  rewrite(join(folder, 'data'), (table) => void numbersAt(table, path).fill(value, row, row + 1));
const setRows = (part, change) => (folder) => rewrite(join(folder, part), change);
const setField = (name, value) => (folder) => {
  const path = join(
    folder,
    'metadata',
    readdirSync(join(folder, 'metadata')).find((own) => own.startsWith('part-')),
  );
  writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, 'utf8')), [name]: value }));
};

describe('a damaged folder is BAD_FILE', () => {
  test.each([
    ['decision-tree-classifier', 'node 99 is missing', setCell('leftChild', 0, 99)],
    ['decision-tree-classifier', 'node 0 is reached twice', setCell('rightChild', 1, 0)],
    ['decision-tree-classifier', 'node -1 is missing', setCell('rightChild', 0, -1)],
    ['decision-tree-classifier', 'two nodes have the same id', setCell('id', 3, 2)],
    ['decision-tree-classifier', 'tests feature 16 of 16', setCell('split.featureIndex', 0, 16)],
    ['decision-tree-classifier', 'each split must be', setCell('split.numCategories', 0, 2)],
    ['decision-tree-classifier', 'each of 3 classes', setField('numClasses', 3)],
    ['decision-tree-regressor', 'numFeatures', setField('numFeatures', undefined)],
    ['decision-tree-regressor', 'is missing', setRows('data', (table) => table.slice(0, 20))],
    ['gbt-regressor', 'a node of tree 7', setCell('treeID', 0, 7)],
    ['gbt-regressor', 'in tree 4, node', setRows('data', (table) => table.slice(0, table.numRows - 1))],
    ['gbt-classifier', 'each of its 6 trees', setField('numTrees', 6)],
    ['gbt-classifier', 'each of its 5 trees', setRows('treesMetadata', (table) => table.slice(1))],
    ['kmeans', 'without a gap', setCell('clusterIdx', 2, 1)],
    ['multilayer-perceptron', 'but it has 98', setField('paramMap', { layers: [9, 5, 3] })],
    ['naive-bayes', 'each class and feature', setField('paramMap', { modelType: 'gaussian' })],
    ['one-vs-rest', 'model_3', setField('numClasses', 4)],
  ])('%s: %s', async (name, message, damage) => {
    const folder = copyOfModel(name);
    await damage(folder);
    await expect(load(folder)).rejects.toMatchObject({ code: 'BAD_FILE', message: expect.stringContaining(message) });
  });

  test('or else it scores, whatever is in the nodes of a forest', () => {
    const [folder, whole] = [1, 2].map(() => copyOfModel('random-forest-classifier'));
    const inNodes = ['id', 'leftChild', 'rightChild', 'impurityStats', 'gain'];
    const inSplits = ['featureIndex', 'numCategories', 'leftCategoriesOrThreshold'].map((name) => `split.${name}`);
    const paths = ['treeID', ...[...inNodes, ...inSplits].map((name) => `nodeData.${name}`)];
    const values = [-2, -1, 0, 1, 2, 13, 14, 0.5, 2 ** 31 - 1, Number.NaN, Infinity];
    return fuzz(edits(fc.tuple(fc.constantFrom(...paths), fc.constantFrom(...values))), 100, async (changes) => {
      const change = (table) => {
        for (const [at, [path, value]] of changes) numbersAt(table, path)[at % table.numRows] = value;
      };
      await rewrite(join(folder, 'data'), change, join(whole, 'data'));
      const model = await load(folder);
      const { values: shares } = matrixOf(model.transform({ features: [new Array(14).fill(1)] }), 'probability');
      expectNear([shares.reduce((sum, share) => sum + share)], [1], 1e-12);
    });
  });
});

test('the nodes may come in any order', async () => {
  const folder = copyOfModel('gbt-regressor');
  const before = (await load(folder)).toJSON();
  for (const part of ['data', 'treesMetadata'])
    await setRows(part, (table) => table.slice(3).concat(table.slice(0, 3)))(folder);
  expect((await load(folder)).toJSON()).toEqual(before);
});

// Spark 4.3 gave these, for the three most important features of each model.
test.each([
  ['decision-tree-classifier', { 8: 0.1683480615803278, 11: 0.38142398811445016, 12: 0.15057543484885202 }],
  ['random-forest-classifier', { 6: 0.22900140856480897, 10: 0.22581100162089618, 13: 0.1767243594438477 }],
  ['gbt-regressor', { 6: 0.1666634791158535, 9: 0.1490834754706229, 10: 0.2068067412706365 }],
])('the importances of %s are those of Spark', async (name, spark) => {
  const { featureImportances } = await load(copyOfModel(name));
  expectNear(
    Object.keys(spark).map((feature) => featureImportances[feature]),
    Object.values(spark),
    1e-12,
  );
});

describe('the commands', () => {
  const ndjson = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join('');

  test.each(['gbt-regressor', 'kmeans', 'one-vs-rest'])('convert, summarize and predict with %s', (name) => {
    const { apply, rows, expect: spark } = caseIn(CASES[name]);
    const { run, read } = commandSandbox({ 'in.jsonl': ndjson(plainRows(apply)) });
    const folder = join(CASES[name], 'model');
    expect(run('convert', folder, '-o', 'model.json').status).toBe(0);
    const { stages } = JSON.parse(run('summary', 'model.json', '--json').stdout);
    expect(stages[1].numFeatures).toBe(spark.features[0].length);
    const predictions = run('predict', 'model.json', 'in.jsonl', '--to', 'csv').stdout.trim().split('\n').slice(1);
    expect(predictions).toHaveLength(rows.length);
    const classes = JSON.parse(read('model.json')).stages[0].spec.label?.classes;
    expectNear(
      predictions.map((text) => classes?.indexOf(text) ?? Number(text)),
      spark.prediction,
      1e-9,
    );
    const refusal = run('convert', folder, '-o', 'spark', '--format', 'spark');
    expect(refusal).toMatchObject({ status: 1, stderr: expect.stringContaining(stages[1].kind) });
  });

  test('a forest predicts the same on any count of threads', () => {
    const folder = CASES['random-forest-classifier'];
    const { apply, rows } = caseIn(folder);
    const copies = 8000;
    const lines = plainRows(apply).map((row) => `${Object.values(row).join()}\n`);
    const { run } = commandSandbox({ 'in.csv': `${apply.map(({ name }) => name)}\n${lines.join('').repeat(copies)}` });
    const [one, three] = ['1', '3'].map(
      (threads) => run('predict', join(folder, 'model'), 'in.csv', '--to', 'csv', '--threads', threads).stdout,
    );
    expect(one.trim().split('\n')).toHaveLength(1 + copies * rows.length);
    expect(three === one).toBe(true);
  });
});
