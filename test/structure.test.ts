// Holds the layout that docs/architecture.md describes.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';
import { inRoot } from './support/scratch.js';

/** The folders of src/, each of which may import only those before it. */
const FOLDERS = [
  'formula',
  'kernel',
  'columns',
  'functions',
  'fit',
  'plan',
  'encode',
  'io',
  'ml',
  'spark',
  'stages',
  'store',
  'parallel',
  'streaming',
  'cluster',
  'cli',
  'playground',
];

const subfolders = (folder) =>
  readdirSync(inRoot(folder), { withFileTypes: true }).flatMap((entry) => (entry.isDirectory() ? entry.name : []));

/** For each source file, the source files that it imports, types and dynamic imports included. */
const IMPORTS = new Map(
  ['src', 'assembly']
    .flatMap((top) =>
      readdirSync(inRoot(top), { recursive: true }).map((file) => `${top}/${file}`.replaceAll('\\', '/')),
    )
    .filter((file) => file.endsWith('.ts'))
    .map((file) => {
      const paths = readFileSync(inRoot(file), 'utf8').matchAll(/(?:from |import\(|^import )'(\.[^']+)'/gm);
      return [file, [...paths].map(([, path]) => posix.join(file, '..', path).replace(/(\.js)?$/, '.ts'))];
    }),
);

/** The imports for which `isWrong(file, imported)` holds, as text. */
const wrongImports = (isWrong) =>
  [...IMPORTS].flatMap(([file, all]) => all.filter((to) => isWrong(file, to)).map((to) => `${file} imports ${to}`));

test('a folder imports only those above it, so io/, ml/ and spark/ know no particular stage', () => {
  expect(subfolders('src')).toEqual(FOLDERS.toSorted());
  const rank = (file) => FOLDERS.indexOf(file.split('/')[1]);
  expect(wrongImports((file, imported) => rank(file) >= 0 && rank(imported) > rank(file))).toEqual([]);
});

test('no imports run in a circle, not even of types', () => {
  const [done, circles] = [new Set(), []];
  const visit = (file, path) => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(' > '));
    else if (!done.has(file)) for (const imported of IMPORTS.get(file) ?? []) visit(imported, [...path, file]);
    done.add(file);
  };
  for (const file of IMPORTS.keys()) visit(file, []);
  expect(done.size).toBeGreaterThan(300);
  expect(circles).toEqual([]);
});

test('each folder of stages has its definitions, which only the registry imports', () => {
  const definitions = subfolders('src/stages').map((family) => `src/stages/${family}/definitions.ts`);
  expect(IMPORTS.get('src/stages/registry.ts').filter((file) => file.endsWith('/definitions.ts'))).toEqual(definitions);
  expect(
    wrongImports((file, imported) => definitions.includes(imported) && !file.startsWith('src/stages/registry')),
  ).toEqual([]);
});

test('a family of stages uses no other but the formula, and the store uses none', () => {
  const familyOf = (file) => /^src\/stages\/([^/]+)\//.exec(file)?.[1];
  const isForeign = (file, to) =>
    familyOf(file) && familyOf(to) && ![familyOf(file), 'rformula'].includes(familyOf(to));
  expect(wrongImports(isForeign)).toEqual([]);
  expect(wrongImports((file, imported) => file.startsWith('src/store/') && familyOf(imported))).toEqual([]);
});

test('leaving a part out of a stage is a type error', () => {
  const flags = ['--ignoreConfig', '--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--types', 'node'];
  const files = ['test/incomplete-stages.ts', 'src/packed-files.d.ts', 'src/io/packed/unbzip2-stream.d.ts'].map(inRoot);
  const args = [inRoot('node_modules/typescript/bin/tsc'), ...flags, ...files];
  expect(spawnSync(process.execPath, args, { encoding: 'utf8' })).toMatchObject({ status: 0, stdout: '' });
});

test('the package exports these, and no more: each must work in every later release', async () => {
  const exported = async (entry) => Object.keys(await import(entry)).sort();
  expect(await exported('rformula')).toEqual([
    'FMClassificationModel',
    'FMClassifier',
    'FMRegressionModel',
    'FMRegressor',
    'FormulaFMClassificationModel',
    'FormulaFMRegressionModel',
    'GeneralizedLinearRegression',
    'GeneralizedLinearRegressionModel',
    'GlmModel',
    'LinearRegression',
    'LinearRegressionModel',
    'LogisticRegression',
    'LogisticRegressionModel',
    'Pipeline',
    'PipelineModel',
    'RFormula',
    'RFormulaError',
    'RFormulaModel',
    'fmClassifier',
    'fmRegressor',
    'fromJSON',
    'glm',
    'glmBatches',
    'init',
    'lm',
    'lmBatches',
    'matrixOf',
    'randomSplit',
    'show',
  ]);
  expect(await exported('rformula/io')).toEqual([
    'initParquet',
    'load',
    'readBatches',
    'readTable',
    'save',
    'transformFile',
    'writeTable',
  ]);
  expect(await exported('rformula/parallel')).toEqual(['WorkerPool']);
});
