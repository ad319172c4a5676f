// Fuzzes loading with damaged saved models. Each must load and work, or give an RFormulaError.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromJSON } from '../../src/index.js';
import { load } from '../../src/io.js';
import { applyEdits, applyJsonEdits, edits, fuzz, jsonChanges } from '../support/fuzz.js';
import { rowsOf } from '../support/matrices.js';
import { inRoot, scratchFolder } from '../support/scratch.js';

const ROW = { s: 'b', x: 2, f: true, v: [1, 2], a: 5, w: 1, z: 1, user: 'a', item: 'p' };
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .sort()
    .map((name) => join(folder, name));

/** Calls the main methods of a loaded stage, since damage may show only when it is used. */
function exercise(stage) {
  String(stage);
  stage.toJSON();
  if (stage.kind === 'RFormulaModel') {
    const sparse = stage.encode([ROW], { layout: 'csr' });
    expect(sparse.indices.every((index) => index >= 0 && index < stage.numFeatures)).toBe(true);
    if (stage.numFeatures > 10_000) return;
    expect(rowsOf(stage.encode([ROW]))).toEqual(rowsOf(sparse));
    stage.encodeRow(ROW);
  }
  if ('getPredictionCol' in stage) stage.predict?.(new Array(stage.numFeatures).fill(1));
  else stage.transform?.([ROW]);
}

test('saved JSON with values changed', () => {
  const saved = filesIn(inRoot('test/saved/v1')).map((path) => JSON.parse(readFileSync(path, 'utf8')));
  return fuzz(fc.tuple(fc.noBias(fc.constantFrom(...saved)), edits(jsonChanges)), 4000, (pair) =>
    exercise(fromJSON(applyJsonEdits(...pair))),
  );
});

test('a saved regression with values changed', () => {
  const saved = ['GlmModel', 'GlmModel.lm'].map((name) =>
    JSON.parse(readFileSync(inRoot(`test/saved/v2/${name}.json`), 'utf8')),
  );
  const rows = [{ y: 1, x: 2, w: 1, g: 'b' }];
  return fuzz(fc.tuple(fc.noBias(fc.constantFrom(...saved)), edits(jsonChanges)), 1000, (pair) => {
    const model = fromJSON(applyJsonEdits(...pair));
    if (model.kind !== 'GlmModel') return;
    String(fromJSON(model.toJSON()).summary());
    model.predictRow(rows[0]);
    model.predict(rows, { interval: 'confidence' });
    model.evaluate(rows);
    model.anova(rows);
  });
});

test("Spark's folders with a file changed", () => {
  const root = scratchFolder();
  const names = ['pipeline-logistic', 'sparkr-fm-classifier', 'rformula-keep'];
  for (const name of names)
    cpSync(inRoot(`test/cases/spark-models/${name}/model`), join(root, name), { recursive: true });
  const parts = names.flatMap((name) =>
    filesIn(join(root, name)).flatMap((path) => (/part-/.test(path) ? [[name, path]] : [])),
  );
  const inputs = fc.tuple(
    fc.noBias(fc.constantFrom(...parts)),
    edits(jsonChanges),
    edits(fc.tuple(fc.constant(1), fc.nat(255))),
  );
  return fuzz(inputs, 150, async ([[name, path], values, bytes]) => {
    const whole = readFileSync(path);
    const isText = !path.endsWith('.parquet');
    writeFileSync(
      path,
      isText
        ? JSON.stringify(applyJsonEdits(JSON.parse(String(whole)), values))
        : Uint8Array.from(applyEdits(whole, bytes)),
    );
    exercise(await load(join(root, name)).finally(() => writeFileSync(path, whole)));
  });
});
