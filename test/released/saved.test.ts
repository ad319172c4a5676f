// The second promise: what users saved with a release still opens. test/store/saving.test.ts loads the JSON files of
// test/saved/ and scores with them. This file covers the other things that a release writes, and the other uses.
import { fromJSON, matrixOf } from 'rformula';
import { load, readTable } from 'rformula/io';
import { describe, expect, test } from 'vitest';
import { runCommand } from '../support/package-surface.mjs';
import { inRelease, RELEASES, readRecording } from '../support/releases.js';
import { inRoot } from '../support/scratch.js';

/** Compares a stage with a recorded one. Both are saved anew, so that a later format version makes no difference. */
const expectSameStage = (stage, recorded) => expect(stage.toJSON()).toEqual(fromJSON(recorded).toJSON());

describe.each(RELEASES)('release %s', (release) => {
  const { version, encoded, sparkFolders, fitted, commands, matrices } = readRecording(release, 'saved.json');
  const savedPath = (name) => inRelease(release, `saved/${name}`);
  const modelPath = (name) => inRoot(`test/saved/${version}/${name}`);

  test.each(Object.entries(sparkFolders))("%s, saved in Spark's format, loads as it did", async (name, recorded) => {
    expectSameStage(await load(savedPath(name)), recorded);
  });

  test.each(Object.entries(fitted))('the estimator in %s fits the model that it did', async (name, recorded) => {
    const estimator = await load(modelPath(name));
    const rows = estimator.kind.startsWith('FM') ? encoded : readRecording(release, 'saved/rows.json');
    expectSameStage(estimator.fit(rows), recorded);
  });

  test.each(commands)('$command with $model prints what it did', ({ command, model, output }) => {
    expect(runCommand(inRoot(''), [command, modelPath(model), savedPath('rows.json'), '--to', 'csv'])).toBe(output);
  });

  test.each(Object.entries(matrices))('the matrix in %s reads as it did', async (name, recorded) => {
    const { values, label } = matrixOf(await readTable(savedPath(name)));
    expect({ values: [...values], label: [...label] }).toEqual(recorded);
  });
});
