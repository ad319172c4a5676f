// Fuzzes saved pipelines of feature stages. Each must load and score its own table, or give an RFormulaError.
import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { test } from 'vitest';
import { fromJSON } from '../../src/index.js';
import { summarize } from '../../src/stages/summarize.js';
import { applyJsonEdits, edits, fuzz, jsonChanges } from '../support/fuzz.js';
import { inRoot } from '../support/scratch.js';
import { caseIn } from '../support/spark-models.js';
import { unpackCases } from '../support/spark-pipelines.js';
import { arrowTable, plainRows } from '../support/tables.js';

const FOLDERS = new Map(unpackCases('spark35-features.tar.gz'));

test('saved feature stages with values changed', () => {
  const cases = readdirSync(inRoot('test/saved/v2')).flatMap((file) => {
    const folder = FOLDERS.get(file.split('.')[1]);
    if (!folder) return [];
    const { apply } = caseIn(folder);
    const json = JSON.parse(readFileSync(inRoot(`test/saved/v2/${file}`), 'utf8'));
    return { json, table: arrowTable(apply), row: plainRows(apply).at(-1) };
  });
  return fuzz(fc.tuple(fc.noBias(fc.nat(cases.length - 1)), edits(jsonChanges)), 1500, ([at, changes]) => {
    const { json, table, row } = cases[at];
    const model = fromJSON(applyJsonEdits(json, changes));
    summarize(fromJSON(model.toJSON()));
    model.transform?.(table);
    // The second row takes the path that builds no table.
    for (const _ of [1, 2]) model.predictRow?.(row);
  });
});
