// Pipelines that Spark saved, against the answers that were recorded with them.
import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { inRoot } from '../support/scratch.js';
import { expectSparkPipeline, unpackCases } from '../support/spark-pipelines.js';

describe('realistic pipelines from Spark 4', () => {
  const cases = unpackCases('spark-pipelines.tar.gz');
  test('all are there', () => expect(cases).toHaveLength(25));
  test.each(cases)('%s', (_, folder) => expectSparkPipeline(folder, { mustGuess: true }));
});

describe.each(readdirSync(inRoot('test/cases')).filter((name) => name.startsWith('spark35-')))('%s', (archive) => {
  test.each(unpackCases(archive))('%s', (_, folder) => expectSparkPipeline(folder));
});
