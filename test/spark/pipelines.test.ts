// Pipelines that Spark saved, against the answers that were recorded with them.
import { describe, expect, test } from 'vitest';
import { expectSparkPipeline, unpackCases } from '../support/spark-pipelines.js';

/** The cases that have a stage which we cannot run yet. */
const PENDING = [
  'cross-validator',
  'cross-validator-inside',
  'hash-interact-slice',
  'impute-bucket-scale-linear',
  'index-encode-scale-logistic',
  'one-vs-rest',
  'random-forest-classifier',
  'scalers-pca',
  'train-validation-split',
  'vector-indexer-forest',
];

describe('realistic pipelines from Spark 4', () => {
  const cases = unpackCases('spark-pipelines.tar.gz');
  test('all are there', () => expect(cases).toHaveLength(25));
  test.each(cases.filter(([name]) => !PENDING.includes(name)))('%s', (_, folder) => expectSparkPipeline(folder));
});
