// Tests that `fitBatches` gives the model that `fit` does, however the rows are divided.
import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RFormula } from '../../src/index.js';
import { chunkOf, tableOf } from '../support/tables.js';

const strings = (s) => tableOf({ s: chunkOf(s, new arrow.Utf8()) });

test('rows shuffled, or split anywhere, give the same model', async () => {
  const level = fc.constantFrom('a', 'b', 'c', null);
  const row = fc.record(
    { y: level, s: level, t: level, x: fc.constantFrom(1, null, Number.NaN) },
    { requiredKeys: [] },
  );
  const complete = ['a', 'b'].map((value) => ({ y: value, s: value, t: value, x: 1 }));
  const property = fc.asyncProperty(
    fc.array(fc.array(row, { maxLength: 3 })),
    fc.constantFrom('skip', 'keep'),
    async (batches, handleInvalid) => {
      const formula = new RFormula({ formula: 'y ~ t + x + s', handleInvalid });
      const rows = [...batches.flat(), ...complete];
      const whole = formula.fit(rows).toJSON();
      expect((await formula.fitBatches([...batches, complete])).toJSON()).toEqual(whole);
      expect(formula.fit(rows.toReversed()).toJSON()).toEqual(whole);
    },
  );
  await fc.assert(property, { seed: 7, numRuns: 300 });
});

test('batches may hold a column in different forms, but not of different types', async () => {
  const formula = new RFormula('~ s');
  expect(
    (await formula.fitBatches([strings(['a', 'b']), { s: ['b', 'c'] }, [{ s: 'c' }, { s: 'c' }]])).levels('s'),
  ).toEqual(['c', 'b', 'a']);
  await expect(formula.fitBatches([strings(['a', 'b']), { s: [1] }])).rejects.toMatchObject({
    code: 'COLUMN_TYPE',
    column: 's',
    row: 2,
  });
  await expect(formula.fitBatches([strings(['a', 'b']), { t: [1] }])).rejects.toMatchObject({
    code: 'COLUMN_NOT_FOUND',
    column: 's',
  });
  await expect(formula.fitBatches([])).rejects.toMatchObject({ code: 'INVALID_PARAM' });
});

test('more fits at once than there are kernels keep their own counts', async () => {
  async function* batchesFor(fit) {
    for (let batch = 0; batch < 4; batch++) yield strings([`rare ${batch}`, `common ${fit}`]);
  }
  const models = await Promise.all(
    Array.from({ length: 9 }, (_, fit) => new RFormula('~ s').fitBatches(batchesFor(fit))),
  );
  for (const [fit, model] of models.entries())
    expect(model.levels('s')).toEqual([`common ${fit}`, 'rare 0', 'rare 1', 'rare 2', 'rare 3']);
});

test('classes that doubles cannot tell apart are refused', () => {
  const data = { y: BigInt64Array.of(2n ** 53n, 2n ** 53n + 1n), x: [1, 2] };
  expect(() => new RFormula({ formula: 'y ~ x', forceIndexLabel: true }).fit(data)).toThrow(/beyond 2\^53/);
});
