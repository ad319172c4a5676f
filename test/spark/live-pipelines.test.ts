// Has a local Spark fit the cases of test/recorders/spark_pipelines.py, which vary the params of every stage that we run.
import { expect, test } from 'vitest';
import { runPython, sparkPython } from '../support/python.js';
import { inRoot, scratchFolder } from '../support/scratch.js';
import { casesIn, expectSparkPipeline } from '../support/spark-pipelines.js';

test("pipelines that Spark fits now give Spark's output here", { timeout: 600_000 }, async (context) => {
  const root = scratchFolder();
  runPython(sparkPython(context), [inRoot('test/recorders/spark_pipelines.py'), root]);
  const cases = casesIn(root);
  expect(cases.length).toBeGreaterThan(20);
  const failures = [];
  for (const [name, folder] of cases)
    await expectSparkPipeline(folder).catch((error) => failures.push(`${name}: ${error.message}`));
  expect(failures).toEqual([]);
});
