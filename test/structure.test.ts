import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { expect, test } from 'vitest';
import { inRoot } from './support/scratch.js';

const FOLDERS = [
  'formula',
  'kernel',
  'columns',
  'functions',
  'fit',
  'plan',
  'encode',
  'ml',
  'fm',
  'linear',
  'io',
  'spark',
  'store',
  'parallel',
  'streaming',
  'cluster',
  'cli',
  'playground',
];

test('a folder imports only those above it', () => {
  const folders = readdirSync(inRoot('src'), { withFileTypes: true }).filter((entry) => entry.isDirectory());
  expect(folders.map(({ name }) => name)).toEqual(FOLDERS.toSorted());
  const upward = FOLDERS.flatMap((folder, rank) =>
    readdirSync(inRoot(`src/${folder}`), { recursive: true, encoding: 'utf8' })
      .filter((file) => file.endsWith('.ts'))
      .flatMap((file) =>
        [...readFileSync(inRoot(`src/${folder}/${file}`), 'utf8').matchAll(/(?:from |import\()'(\.[^']+)'/g)]
          .map(([, path]) => join(folder, file, '..', path).split(sep)[0])
          .filter((imported) => FOLDERS.indexOf(imported) > rank)
          .map((imported) => `${folder}/${file} imports ${imported}`),
      ),
  );
  expect(upward).toEqual([]);
});

test('the package exports these, and no more: each must work in every later release', async () => {
  const exported = async (entry) => Object.keys(await import(entry)).sort();
  expect(await exported('rformula')).toEqual([
    'FMClassificationModel',
    'FMClassifier',
    'FMRegressionModel',
    'FMRegressor',
    'FormulaFMClassificationModel',
    'LinearRegressionModel',
    'LogisticRegressionModel',
    'Pipeline',
    'PipelineModel',
    'RFormula',
    'RFormulaError',
    'RFormulaModel',
    'fmClassifier',
    'fromJSON',
    'init',
    'matrixOf',
    'show',
  ]);
  expect(await exported('rformula/io')).toEqual([
    'load',
    'readBatches',
    'readTable',
    'save',
    'transformFile',
    'writeTable',
  ]);
  expect(await exported('rformula/parallel')).toEqual(['WorkerPool']);
});
