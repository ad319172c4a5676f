// Tests `readTable` and `readBatches` on Arrow and Parquet, from each kind of source.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as arrow from 'apache-arrow';
import * as parquet from 'parquet-wasm';
import { describe, expect, test } from 'vitest';
import { RFormula } from '../../src/index.js';
import { readBatches, readTable } from '../../src/io.js';
import { readJson } from '../support/cases.js';
import { collect } from '../support/matrices.js';
import { FLIGHTS, scratchFolder } from '../support/scratch.js';

const ONE = arrow.tableFromArrays({ 'a.b': Float64Array.of(1, 2, 3), a: ['x', 'y', 'x'], c: Int32Array.of(7, 8, 9) });
const TABLE = ONE.concat(ONE);
const objects = (table) => table.toArray().map((row) => row.toJSON());

const WRITERS = {
  'Arrow file': (table) => arrow.tableToIPC(table, 'file'),
  'Arrow stream': (table) => arrow.tableToIPC(table, 'stream'),
  Parquet: (table) => parquet.writeParquet(parquet.Table.fromIPCStream(arrow.tableToIPC(table, 'stream'))),
};

describe.each(Object.entries(WRITERS))('%s', (_, write) => {
  const bytes = write(TABLE);

  test('is read from every kind of source, whatever its name', async () => {
    const path = join(scratchFolder(), 'data.txt');
    writeFileSync(path, bytes);
    for (const source of [path, pathToFileURL(path), bytes, new Blob([bytes]), new Blob([bytes]).stream()]) {
      expect(objects(await readTable(source))).toEqual(objects(TABLE));
    }
  });

  test('gives only the columns asked for, in its own order', async () => {
    expect((await readTable(bytes, { columns: ['c', 'a'] })).schema.names).toEqual(['a', 'c']);
    expect(objects(await readTable(bytes, { columns: ['a.b'] }))).toEqual(objects(TABLE.select(['a.b'])));
    await expect(readTable(bytes, { columns: ['z'] })).rejects.toMatchObject({ code: 'COLUMN_NOT_FOUND', column: 'z' });
  });

  test('can be iterated again, unless it is a stream', async () => {
    const count = async (batches) =>
      (await collect(batches, ({ numRows }) => numRows)).reduce((sum, rows) => sum + rows);
    const [again, once] = [readBatches(bytes), readBatches(new Blob([bytes]).stream())];
    expect([await count(again), await count(again), await count(once)]).toEqual([6, 6, 6]);
    await expect(count(once)).rejects.toThrow(/only once/);
  });

  test('keeps its schema when it has no rows', async () => {
    const table = await readTable(write(TABLE.slice(0, 0)));
    expect([table.numRows, table.schema.names]).toEqual([0, ['a.b', 'a', 'c']]);
  });

  test('cut off anywhere is refused', async () => {
    // A stream may end after any message, and messages end at multiples of eight bytes.
    for (let length = 1; length < bytes.length - 8; length += length % 8 === 7 ? 10 : 1) {
      await expect(readTable(bytes.subarray(0, length)), `${length} bytes`).rejects.toMatchObject({ code: 'BAD_FILE' });
    }
  });
});

test('a source that is not a table is refused with the reason', async () => {
  await expect(readTable(new Uint8Array())).rejects.toThrow(/it is empty/);
  await expect(readTable(scratchFolder())).rejects.toThrow(/it is a folder/);
  await expect(readTable(join(scratchFolder(), 'absent'))).rejects.toThrow(/no such file/);
});

test("three million flights give Spark's names, sums and norms", async () => {
  const { params, expect: spark } = readJson('spark-flights.json');
  const batches = readBatches(FLIGHTS);
  const model = await new RFormula(params).fitBatches(batches);
  expect(model.featureNames).toEqual(spark.names);
  const [sums, squares] = [new Float64Array(model.numFeatures), new Float64Array(model.numFeatures)];
  let [rows, labelSum] = [0, 0];
  for await (const { numRows, indices, values, label } of model.encodeBatches(batches, {
    layout: 'csr',
    reuse: true,
  })) {
    for (let cell = 0; cell < values.length; cell++) {
      sums[indices[cell]] += values[cell];
      squares[indices[cell]] += values[cell] ** 2;
    }
    rows += numRows;
    labelSum += label.reduce((sum, value) => sum + value);
  }
  expect([rows, labelSum]).toEqual([spark.rows, spark.labelSum]);
  for (const [column, sum] of spark.columnSums.entries()) expect(Math.abs(sums[column] / sum - 1)).toBeLessThan(1e-9);
  for (const [column, norm] of spark.columnNorms.entries())
    expect(Math.abs(Math.sqrt(squares[column]) / norm - 1)).toBeLessThan(1e-9);
});
