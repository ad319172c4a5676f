// Pipelines that Spark saved, against the answers that were recorded with them.
import { describe, expect, test } from 'vitest';
import { expectSparkPipeline, unpackCases } from '../support/spark-pipelines.js';

describe('realistic pipelines from Spark 4', () => {
  const cases = unpackCases('spark-pipelines.tar.gz');
  test('all are there', () => expect(cases).toHaveLength(25));
  test.each(cases)('%s', (_, folder) => expectSparkPipeline(folder));
});
