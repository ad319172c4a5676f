// Holds loaded pipelines to Spark's answers. test/recorders/spark_pipelines.py describes a case's folder.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';
import { fromJSON, matrixOf } from '../../src/index.js';
import { load } from '../../src/io.js';
import { rowsOf, thrownError } from './matrices.js';
import { inRoot } from './scratch.js';
import { caseIn } from './spark-models.js';
import { arrowTable, plainRows } from './tables.js';

const TOLERANCE = 1e-9;
const SPARK_TYPES = { int: 'integer', float: 'float', double: 'double' };

/** Unpacks an archive of test/cases/ until the test file ends. Returns the name and the folder of each case. */
export function unpackCases(archive) {
  const root = mkdtempSync(join(tmpdir(), 'rformula-'));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  execFileSync('tar', ['-xzf', '-', '-C', root], { input: readFileSync(inRoot(`test/cases/${archive}`)) });
  return casesIn(root);
}

/** The name and the folder of each case in a folder. */
export const casesIn = (root) => readdirSync(root).map((name) => [name, join(root, name)]);

/** Our cells, with each number that matches Spark's replaced by Spark's, so that `toEqual` shows the true differences. */
function snapped(own, spark) {
  if (Array.isArray(own)) return own.map((cell, at) => snapped(cell, spark?.[at]));
  if (typeof own !== 'number' || spark === null) return own;
  const isNear = typeof spark === 'number' && Math.abs(own - spark) <= TOLERANCE * Math.max(1, Math.abs(spark));
  return isNear || (!Number.isFinite(own) && String(own) === spark) ? spark : own;
}

function cellsIn(table, name) {
  const column = table.getChild(name);
  if (!column) throw new Error(`There is no column ${name}.`);
  if (!column.type.children) return [...column];
  return [...column].map((cell, row) => cell && rowsOf(matrixOf({ [name]: column.slice(row, row + 1) }, name))[0]);
}

/** Expects `transform` to give the rows, the columns and the metadata of a case.json. */
export function expectTable(model, { apply, rows, expect: spark, mlAttr = {} }) {
  const numbers = { name: '__row', type: 'int', values: apply[0].values.map((_, row) => row) };
  const table = model.transform(arrowTable([...apply, numbers]));
  expect(cellsIn(table, numbers.name)).toEqual(rows);
  const names = new Set([...apply.map(({ name }) => name), numbers.name, ...Object.keys(spark)]);
  expect(table.schema.names.toSorted()).toEqual([...names].sort());
  for (const [name, cells] of Object.entries(spark)) expect(snapped(cellsIn(table, name), cells), name).toEqual(cells);
  for (const [name, attribute] of Object.entries(mlAttr)) {
    const own = table.schema.fields.find((field) => field.name === name).metadata.get('ml_attr');
    // We may say more than Spark, which leaves the metadata of some columns out.
    if (attribute) expect(JSON.parse(own ?? '{}'), `ml_attr of ${name}`).toEqual(attribute);
  }
}

/** Expects `predictRow` to give the cells of a case.json. */
export function expectRows(model, { apply, rows, expect: spark }) {
  for (const [row, cells] of plainRows(apply).entries()) {
    const [own, at] = [model.predictRow(cells), rows.indexOf(row)];
    expect(own === null, `whether row ${row} is skipped`).toBe(at < 0);
    if (own === null) continue;
    const names = Object.keys(own).filter((name) => name in spark);
    expect(names).toContain('prediction' in spark ? 'prediction' : names[0]);
    for (const name of names)
      expect(snapped(own[name], spark[name][at]), `${name} of row ${row}`).toEqual(spark[name][at]);
  }
}

/**
 * Expects a case's model to do what Spark did: from the folder and after a trip through JSON, in a table and row by row.
 * For the rows, a model that has to guess the types of columns is told them, unless `mustGuess` is set.
 */
export async function expectSparkPipeline(folder, { mustGuess = false } = {}) {
  const recorded = caseIn(folder);
  const loading = load(join(folder, 'model'));
  if (recorded.refuse) {
    await expect(loading).rejects.toMatchObject({
      code: 'UNSUPPORTED',
      message: expect.stringContaining(recorded.refuse),
    });
    return;
  }
  const loaded = await loading;
  const [first, second] = [1, 2].map(() => fromJSON(JSON.stringify(loaded)));
  if (recorded.error) {
    expect(thrownError(() => loaded.transform(arrowTable(recorded.apply))).code).toBe(recorded.error);
    expect(thrownError(() => plainRows(recorded.apply).map((row) => first.predictRow(row))).code).toBe(recorded.error);
    return;
  }
  for (const model of [loaded, first]) expectTable(model, recorded);
  if (mustGuess) return expectRows(second, recorded);
  // A row object does not show the types of its numbers.
  const isRead = ({ name }) => loaded.inputs.some((input) => input.name === name);
  const typed = recorded.apply.filter((column) => column.type in SPARK_TYPES && isRead(column));
  const isUnsure = loaded.notes?.length > 0 || typed.some(({ type }) => type === 'float');
  const sparkTypes = Object.fromEntries(typed.map(({ name, type }) => [name, SPARK_TYPES[type]]));
  expectRows(isUnsure ? fromJSON(JSON.stringify(await load(join(folder, 'model'), { sparkTypes }))) : second, recorded);
}
