// Compares factorization machines with the weights and predictions recorded from Spark.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FMClassifier, FMRegressor, fmClassifier, fromJSON, Pipeline, RFormula } from '../../src/index.js';
import { readTable } from '../../src/io.js';
import { readCases, readJson } from '../support/cases.js';
import { expectNear, thrownError } from '../support/matrices.js';
import { pysparkFolder } from '../support/python.js';
import { arrowTable, plainRows } from '../support/tables.js';

const CASES = readCases('spark-fm.jsonl');
const saveAndLoad = (stage) => fromJSON(JSON.stringify(stage));

/** The function that converts Spark's text for a class to the type of the case's response. */
const classFor = ({ fit, formula }) =>
  fit.find(({ name }) => formula.startsWith(name)).type === 'string' ? String : Number;

test.each(CASES.filter(({ error }) => !error))('fmClassifier: $name', (recorded) => {
  const { formula, params, fit, apply, expect: spark } = recorded;
  const trained = fmClassifier(arrowTable(fit), formula, params);
  for (const model of [trained, saveAndLoad(trained)]) {
    const summary = model.summary();
    const labels = spark.labels.filter((label) => label !== '__unknown').map(classFor(recorded));
    expect(summary).toMatchObject({
      features: spark.features,
      labels,
      totalIterations: spark.totalIterations,
      numClasses: 2,
    });
    for (const part of ['intercept', 'linear', 'factors', 'objectiveHistory']) expectNear(summary[part], spark[part]);
    const table = model.predict(arrowTable(apply));
    expect(table.schema.names).toEqual(spark.columns);
    for (const column of ['rawPrediction', 'probability']) expectNear(table.getChild(column), spark[column]);
    expect([...table.getChild('prediction')]).toEqual(spark.prediction.map(classFor(recorded)));
    const singles = plainRows(apply)
      .map((row) => model.predictRow(row))
      .filter(Boolean);
    expect(singles.map(({ prediction }) => prediction)).toEqual([...table.getChild('prediction')]);
    expectNear(
      singles.map(({ probability }) => probability),
      spark.probability,
    );
  }
});

test.each(CASES.filter(({ error }) => error))('fmClassifier refuses $name', ({ formula, params, fit, error }) => {
  expect(thrownError(() => fmClassifier(arrowTable(fit), formula, params)).code).toBe(error.code);
});

test.each(CASES.filter(({ error }) => !error))(
  'a pipeline of RFormula and FMClassifier: $name',
  ({ formula, params, fit, apply, expect: spark }) => {
    const { handleInvalid, thresholds, ...training } = params;
    const classifier = new FMClassifier({
      ...training,
      fitIntercept: !formula.endsWith('- 1'),
      thresholds: typeof thresholds === 'number' ? [1 - thresholds, thresholds] : thresholds,
    });
    const pipeline = new Pipeline()
      .add(new RFormula({ formula, handleInvalid, forceIndexLabel: true }))
      .add(classifier);
    const model = saveAndLoad(saveAndLoad(pipeline).fit(arrowTable(fit)));
    expectNear(model.stages[1].factors, spark.factors);
    const table = model.transform(arrowTable(apply));
    expectNear(table.getChild('probability'), spark.probability);
    expect([...table.getChild('prediction')].map((index) => spark.labels[index])).toEqual(spark.prediction);
  },
);

test.each(readCases('spark-fm-regressor.jsonl'))(
  'FMRegressor: $name',
  ({ name, formula, regressor, fit, apply, expect: spark }) => {
    // JSON.parse rounds this one.
    const params = name === 'a seed beyond 2^53' ? { ...regressor, seed: 2n ** 62n + 1n } : regressor;
    const pipeline = saveAndLoad(new Pipeline({ stages: [new RFormula(formula), new FMRegressor(params)] }));
    const model = saveAndLoad(pipeline.fit(arrowTable(fit)));
    for (const part of ['intercept', 'linear', 'factors']) expectNear(model.stages[1][part], spark[part]);
    expectNear(model.transform(arrowTable(apply)).getChild('prediction'), spark.prediction);
  },
);

test("SparkR's own example, on a libsvm file", async (context) => {
  const { file, formula, params, expect: spark } = readJson('spark-fm-example.json');
  const data = await readTable(join(pysparkFolder(context), 'data', 'mllib', file));
  const model = fmClassifier(data, formula, params);
  expect(model.summary()).toMatchObject({ labels: spark.labels.map(Number), numFeatures: spark.numFeatures });
  expectNear(model.summary().intercept, spark.intercept, 1e-6);
  const table = model.predict(data);
  expect([...table.getChild('prediction')]).toEqual(spark.prediction.map(Number));
  expectNear(
    [...table.getChild('rawPrediction')].map((pair) => pair.get(1)),
    spark.rawPrediction,
    1e-6,
  );
});
