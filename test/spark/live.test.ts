// Tests against a local Spark that they start: models in both directions, the Python adapter, and Parquet files.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  FMClassifier,
  FMRegressor,
  fmClassifier,
  fmRegressor,
  fromJSON,
  GeneralizedLinearRegression,
  LinearRegression,
  LogisticRegression,
  Pipeline,
  RFormula,
} from '../../src/index.js';
import { load, save, transformFile, writeTable } from '../../src/io.js';
import { expectNear, rowsOf } from '../support/matrices.js';
import { OUTPUTS, writeOutputs } from '../support/parquet-outputs.js';
import { checkParts, generatedFiles, openWithExpected, splitParts } from '../support/parts.js';
import { runPython, sparkPython } from '../support/python.js';
import { inRoot, scratchFolder } from '../support/scratch.js';
import { caseIn, expectSparkOutput } from '../support/spark-models.js';
import { arrowTable } from '../support/tables.js';

const LONG_TIMEOUT = { timeout: 600_000 };
const RECORDER = inRoot('test/recorders/spark_models.py');
const writerInputs = generatedFiles('writer');

const column = (name, type, cellAt, more) => ({
  name,
  type,
  values: Array.from({ length: 60 }, (_, row) => cellAt(row)),
  ...more,
});
const TABLE = [
  column('y', 'string', (row) => (row % 3 ? 'no' : 'yes')),
  column('s', 'string', (row) => (row % 11 === 4 ? null : ['a', 'b', '\ufeffé', '東京'][(row % 7) % 4])),
  column('the shop', 'string', (row) => 'pqr'[(row % 5) % 3]),
  column('x', 'double', Math.sin),
  column('k', 'int', (row) => (row % 13 === 2 ? null : row % 4)),
  column('v', 'vector', (row) => [Math.cos(row), row % 2], {
    mlAttr: { num_attrs: 2, attrs: { numeric: ['u', 'w'].map((name, idx) => ({ name, idx })) } },
  }),
];

test("Spark's models give Spark's output here", LONG_TIMEOUT, async (context) => {
  const folder = scratchFolder();
  runPython(sparkPython(context), [RECORDER, 'train', folder]);
  for (const name of readdirSync(folder)) {
    const model = await load(join(folder, name, 'model'));
    for (const own of [fromJSON(JSON.stringify(model)), model]) expectSparkOutput(own, caseIn(join(folder, name)));
  }
  expect((await load(join(folder, 'fm-regressor/model'))).stages[1].getSeed()).toBe(-(2n ** 63n));
});

test('our models give our output in Spark', LONG_TIMEOUT, async (context) => {
  const python = sparkPython(context);
  const data = arrowTable(TABLE);
  const formula = (text, params) => new RFormula({ formula: text, handleInvalid: 'skip', ...params });
  const training = { maxIter: 3, stepSize: 0.1, factorSize: 3 };
  const saved = async (name) => fromJSON((await load(inRoot(`test/cases/spark-models/${name}/model`))).toJSON());
  const pipeline = (text, estimator) => new Pipeline({ stages: [formula(text), estimator] });
  const tweedie = { family: 'tweedie', variancePower: 1, linkPower: 0, offsetCol: 'x', linkPredictionCol: 'l' };
  const stages = {
    ridge: pipeline('x ~ s + k', new LinearRegression({ regParam: 1, weightCol: 'k' })),
    fittedRidge: pipeline('x ~ s + v', new LinearRegression({ regParam: 1 })).fit(data),
    // So strong a lasso leaves only the intercept, which both reach to the last digit.
    strongLasso: pipeline('y ~ s', new LogisticRegression({ regParam: 9, elasticNetParam: 1, thresholds: [3, 1] })),
    multinomial: pipeline('s ~ y + x', new LogisticRegression({ regParam: 0.1 })).fit(data),
    probit: pipeline('y ~ s', new GeneralizedLinearRegression({ family: 'binomial', link: 'probit', maxIter: 2 })),
    tweedie: pipeline('k ~ s', new GeneralizedLinearRegression(tweedie)).fit(data.slice(3, 15)),
    sparkRegressor: fmRegressor(data, 'x ~ s + v', { ...training, handleInvalid: 'skip' }),
    keep: formula('y ~ s * `the shop` + v:x + k - 1', { handleInvalid: 'keep' }).fit(data),
    skip: formula('k ~ S + v', { forceIndexLabel: true, featuresCol: 'f', labelCol: 'l' }).fit(data),
    classifier: new Pipeline({
      stages: [formula('y ~ s + x'), new FMClassifier({ ...training, thresholds: [1, 2] })],
    }).fit(data),
    unfitted: new Pipeline({
      stages: [formula('x ~ (s + v)^1 - 0'), new FMRegressor({ ...training, seed: 2n ** 62n + 1n })],
    }),
    sparkR: fmClassifier(data, 'y ~ s + x', { ...training, handleInvalid: 'keep' }),
    logistic: await saved('pipeline-logistic'),
    linear: await saved('pipeline-linear'),
  };
  const folder = scratchFolder();
  for (const [name, stage] of Object.entries(stages)) {
    mkdirSync(join(folder, name));
    await save(stage, join(folder, name, 'model'), { format: 'spark' });
    const { apply } = name.startsWith('l')
      ? caseIn(inRoot('test/cases/spark-models/pipeline-linear'))
      : { apply: TABLE };
    writeFileSync(join(folder, name, 'case.json'), JSON.stringify({ apply }));
  }
  runPython(python, [RECORDER, 'score', folder]);
  for (const [name, stage] of Object.entries(stages))
    expectSparkOutput('fit' in stage ? stage.fit(data) : stage, caseIn(join(folder, name)));
});

test("on partitions, the adapter equals one machine and Spark's RFormula", LONG_TIMEOUT, (context) => {
  const shared = [
    { formula: 'y ~ s * x + v + k', handleInvalid: 'skip' },
    { formula: 'k ~ . - y', handleInvalid: 'keep' },
    { formula: 'x ~ s', handleInvalid: 'skip' },
  ];
  const ours = [
    { formula: 'y ~ ns(scale(x), 3) + s + offset(x)', handleInvalid: 'skip', dialect: 'r' },
    { formula: '~ 1', dialect: 'r' },
    { formula: 'x ~ `the shop` + offset(2 * x)', dialect: 'r' },
  ];
  const input = JSON.stringify({ table: TABLE, shared, ours });
  const spark = JSON.parse(runPython(sparkPython(context), [inRoot('test/spark/adapter.py')], { input }));
  const data = arrowTable([...TABLE, column('__row', 'int', (row) => row)]);
  const models = [...shared, ...ours].map((params) => new RFormula(params).fit(data));
  expect(spark.models.map(({ spec }) => spec)).toEqual(models.map((model) => model.toJSON().spec));
  for (const [at, model] of models.slice(shared.length).entries()) {
    const matrix = model.encode(data);
    const added = rowsOf(matrix).map((cells, row) => [
      matrix.rowIndex[row],
      cells,
      matrix.label?.[row],
      matrix.offset?.[row],
    ]);
    expectNear(
      spark.rows[at].map((row) => row.slice(TABLE.length)),
      added.map((row) => row.filter((cell) => cell !== undefined)),
      0,
    );
  }
  expect(spark).toMatchObject({
    trainedWidth: models[0].numFeatures,
    misspelt: expect.stringContaining('Did you mean "s"?'),
    missing: expect.stringMatching(/Row \d+: .*"s"/),
    timestamp: expect.stringMatching(/"at" holds (dates|timestamps)/),
    died: expect.stringMatching(/ended with status 7\.\s+last words/),
  });
});

test(
  "Spark reads every bit of our Parquet and trains on it, and our page reader every bit of Spark's",
  LONG_TIMEOUT,
  async (context) => {
    const python = sparkPython(context);
    const [outputs, folder, training] = [scratchFolder(), scratchFolder(), scratchFolder()];
    const data = arrowTable(TABLE);
    await writeTable(data, join(training, 'input.arrow'));
    const model = new RFormula({ formula: 'y ~ `the shop` + x' }).fit(data);
    for (const vectors of ['sparse', 'spark'])
      await transformFile(model, join(training, 'input.arrow'), join(training, `${vectors}.parquet`), {
        vectors,
        keep: ['s', 'v'],
      });
    await writeTable(model.transform(data, { vectors: 'sparse' }), join(training, 'table.parquet'));
    await writeOutputs(writerInputs(context)(), outputs);
    const script = inRoot('test/spark/parquet_files.py');
    const { differences, trained } = JSON.parse(runPython(python, [script, outputs, folder, training]));
    const { weights } = trained.sparse;
    expect(weights.map((weight) => weight !== 0)).toEqual([true, true, true]);
    for (const name of ['sparse', 'spark', 'table']) {
      const rows = rowsOf(model.encode(data));
      expect(trained[name], name).toMatchObject({ names: model.featureNames, classes: ['no', 'yes'], rows });
      expectNear(trained[name].weights, weights);
    }
    expect(differences).toEqual(Object.fromEntries(Object.keys(OUTPUTS).map((name) => [name, []])));
    for (const name of ['none', 'snappy', 'gzip', 'zstd', 'v2']) {
      const file = await openWithExpected(join(folder, name));
      const libraryCalls = await checkParts(
        file,
        [...file.parts, ...splitParts(file.parts, 192).reverse()],
        file.fields,
      );
      // Spark's second version has delta encodings, which are left to the library.
      expect(libraryCalls > 0, name).toBe(name === 'v2');
    }
  },
);
