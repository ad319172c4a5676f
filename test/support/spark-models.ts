// Compares models with the cases in test/cases/spark-models/. Each case is a folder with a model/ and a case.json.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { matrixOf } from '../../src/index.js';
import { toNumbers } from './cases.js';
import { expectNear, rowsOf } from './matrices.js';
import { arrowTable } from './tables.js';

export const caseIn = (folder) => JSON.parse(readFileSync(join(folder, 'case.json'), 'utf8'));

/** Expects a model to give the output that Spark recorded in a case.json. */
export function expectSparkOutput(model, { apply, names, expect: spark }) {
  const table = model.transform(arrowTable(apply));
  expect(Object.keys(spark).length).toBeGreaterThan(0);
  for (const [name, cells] of Object.entries(spark)) {
    const own = Array.isArray(cells[0]) ? rowsOf(matrixOf(table, name)) : [...table.getChild(name)];
    const expected = typeof own[0] === 'string' ? cells : toNumbers(cells);
    if (expected.flat().every(Number.isFinite)) expectNear(own, expected, 1e-12);
    else expect(own).toEqual(expected);
  }
  if (names) expect((model.stages?.[0] ?? model).featureNames).toEqual(names);
}
