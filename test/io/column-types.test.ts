// Tests a column of each type of Arrow and Parquet: unused it blocks nothing, and kept it comes out as it went in.
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { RFormula } from '../../src/index.js';
import { crc32 } from '../../src/io/crc32.js';
import { webCrc32 } from '../../src/io/web-crc32.js';
import { readTable, transformFile } from '../../src/io.js';
import { commandSandbox } from '../support/command.js';
import { generatedFiles } from '../support/parts.js';
import { pythonWith, runPython } from '../support/python.js';
import { inRoot, scratchFolder } from '../support/scratch.js';

const SCRIPT = 'make_types.py';
const files = generatedFiles('write', SCRIPT);
const formula = new RFormula({ formula: 'y ~ x', handleInvalid: 'skip' });
const inputs = (path) => readdirSync(path()).filter((name) => name.includes('.'));
const UNREADABLE = /int128|run_ends|^list_view\.arrow/;

const LONG = 'a text of more than twelve bytes, é';
const LONG_HEX = `\\x${Buffer.from(LONG).toString('hex')}`;
/** The cells of the rows that are not skipped, as JSON Lines has them, for the files whose names match. */
const JSON_CELLS = [
  [/^null/, 'null null null'],
  [/^bool/, 'true null false'],
  [/^int8/, '-128 null 127'],
  [/^uint64/, '18446744073709551615 null 9007199254740993'],
  [/^float16/, '0.5 null -2'],
  [/^float32/, `${Math.fround(0.1)} null ${Math.fround(-1e30)}`],
  [/^decimal/, '-1.10 null 0.05'],
  [/^(large_|polars_)?string/, `"1.10" null "${LONG}"`],
  [/^(large_|polars_)?binary/, `"\\\\x00ff" null ${JSON.stringify(LONG_HEX)}`],
  [/^fixed_binary/, '"\\\\x0001" null "\\\\xfeff"'],
  [/^uuid/, '"00000010-0000-0000-0000-000000000005" null "00000030-0000-0000-0000-000000000005"'],
  [/^json/, '"{\\"a\\":1}" null "[]"'],
  [/^date/, '"9999-12-31" null "0001-01-01"'],
  [/^time32/, '"23:59:59" null "01:02:03"'],
  [/^time64/, '"23:59:59.999999999" null "01:02:03"'],
  [/^timestamp_s/, '"1970-01-01T00:00:01" null "1969-12-31T23:59:59"'],
  [/^(timestamp_us|int96\.)/, '"9999-12-31T23:59:59.999999" null "0001-01-01T00:00:00"'],
  [/^(timestamp_zone|int96_nano)/, '"1970-01-01T00:00:00.000000001Z" null "1969-12-31T23:59:59.999999999Z"'],
  [/^list_of_int96/, '["9999-12-31T23:59:59.999999"] [null] ["0001-01-01T00:00:00"]'],
  [/^list_of_seconds/, '["1970-01-01T00:00:01",null] null ["1969-12-31T23:59:59"]'],
  [/^duration/, '"PT86402.000003S" null "PT-1.500000S"'],
  [/^interval/, '"P14M3DT1.500000000S" null "P-1MT0S"'],
  [/^(large_list|list|list_view)\./, '[1,null] null []'],
  [/^fixed_list/, '[1,null] [5,6] [7,8]'],
  [/^(list_of_views|polars_list)/, `["${LONG}",null] null []`],
  [/^list_of_coded/, '["b"] [] [null,"b"]'],
  [/^struct\./, `{"a":1,"b":"${LONG}"} null {"a":null,"b":"c\\""}`],
  [/^struct_of_views/, `{"a":"1.10"} {"a":null} {"a":"${LONG}"}`],
  [/^map/, '[{"key":"a","value":1},{"key":"b","value":null}] null []'],
  [/^union/, `1 3 "${LONG}"`],
  [/^(coded_string|polars_enum)/, '"b" null "b"'],
  [/^coded_view/, `"${LONG}" null "${LONG}"`],
  [/^coded_int/, '1152921504606846977 null 1152921504606846977'],
  [/^coded_float/, '1.5 null 1.5'],
  [/^coded_bool/, 'true null true'],
  [/^coded_date/, '"2024-02-29" null "2024-02-29"'],
  [/^coded_decimal/, '2.50 null 2.50'],
  [/^coded_binary/, '"\\\\xff" null "\\\\xff"'],
  [/^duckdb_uuid/, Array(3).fill('"00000000-0000-0000-0000-0000000000ff"').join(' ')],
  [/^duckdb_interval/, Array(3).fill('"P14M3DT1.500S"').join(' ')],
  [/^duckdb_time/, Array(3).fill('"01:02:03"').join(' ')],
];

test('a kept column of any type has its values in text, whether its file is a path or bytes', async (context) => {
  const [path, output] = [files(context), join(scratchFolder(), 'out.jsonl')];
  for (const name of inputs(path).filter((other) => !UNREADABLE.test(other) && !/variant|arrows$/.test(other))) {
    for (const source of [path(name), readFileSync(path(name))]) {
      await transformFile(formula, source, output, { keep: ['it'], overwrite: true });
      const cells = [...readFileSync(output, 'utf8').matchAll(/^\{"it":(.*),"label"/gm)].map(([, cell]) => cell);
      expect(cells.join(' '), name).toBe(JSON_CELLS.find(([pattern]) => pattern.test(name))[1]);
    }
  }
});

test('CSV, libsvm and the preview hold a nested cell as JSON', (context) => {
  const { run } = commandSandbox();
  const args = ['encode', 'y ~ x', files(context)('list_of_coded.arrow'), '--keep', 'it', '--handle-invalid', 'skip'];
  expect(run(...args, '--to', 'csv').stdout).toBe('it,label,x\n"[""b""]",1,5\n[],3,7\n"[null,""b""]",4,8\n');
  expect(run(...args, '--to', 'libsvm').stdout).toMatch(/^1 1:5 # "\[\\"b\\"\]"\n/);
  expect(run(...args).stdout).toContain('[null,"b"]');
});

test('pyarrow finds a kept column of any type unchanged in Parquet and Arrow', async (context) => {
  const path = files(context);
  mkdirSync(path('out'));
  for (const name of inputs(path).filter((other) => !UNREADABLE.test(other))) {
    // An Arrow stream, like bytes, is read by Arrow JS and not by our own reader.
    const outputs = name.endsWith('arrows') ? ['parquet'] : ['parquet', 'arrow'];
    for (const format of outputs) {
      const source = format === 'arrow' && name.endsWith('parquet') ? readFileSync(path(name)) : path(name);
      const written = transformFile(formula, source, path(`out/${name}.${format}`), { keep: ['it'] });
      if (format === 'parquet' && /^(union|interval)/.test(name))
        await expect(written).rejects.toThrow(/^Column "it" .* which Parquet cannot hold/);
      else await written;
    }
  }
  expect(readdirSync(path('out')).length).toBeGreaterThan(200);
  const python = pythonWith(context, 'pyarrow');
  expect(JSON.parse(runPython(python, [inRoot(`test/io/${SCRIPT}`), 'compare', path()]))).toEqual({});
});

test('a column that cannot be read blocks nothing, and is refused by name if it is needed', async (context) => {
  const [path, output] = [files(context), join(scratchFolder(), 'out.csv')];
  const names = inputs(path).filter((name) => UNREADABLE.test(name));
  expect(names).toHaveLength(10);
  for (const name of names) {
    const notes = [];
    const options = { overwrite: true, onNote: (note) => notes.push(note) };
    for (const text of ['y ~ x', 'y ~ . - it', 'y ~ .']) {
      await transformFile(formula.copy({ formula: text }), path(name), output, options);
      expect(readFileSync(output, 'utf8'), name).toBe('label,x\n1,5\n3,7\n4,8\n');
    }
    expect(notes).toEqual([expect.stringMatching(/^Column "it" holds .* so it is left out/)]);
    expect(String((await readTable(readFileSync(path(name)))).toArray())).toBe(
      '{"y": 1, "x": 5},{"y": 2, "x": null},{"y": 3, "x": 7},{"y": 4, "x": 8}',
    );
    const refusal = { code: 'COLUMN_TYPE', column: 'it', message: expect.stringContaining('cannot be read') };
    await expect(readTable(path(name), { columns: ['it'] })).rejects.toMatchObject(refusal);
    await expect(transformFile(new RFormula('y ~ it'), path(name), output, options)).rejects.toMatchObject(refusal);
    await expect(transformFile(formula, path(name), output, { ...options, keep: ['it'] })).rejects.toMatchObject(
      refusal,
    );
  }
});

test('the columns around unreadable ones keep their views and their dictionaries', async (context) => {
  const [path, output] = [files(context), join(scratchFolder(), 'out.csv')];
  for (const name of readdirSync(path('mixed'))) {
    await transformFile(formula, path(`mixed/${name}`), output, { keep: ['view', 'coded'], overwrite: true });
    expect(readFileSync(output, 'utf8'), name).toBe(`view,coded,label,x\n1.10,b,1,5\n,,3,7\n"${LONG}",b,4,8\n`);
  }
});

test("DuckDB's deltas between distant 32-bit integers read as its plain pages do", async (context) => {
  const [path, output] = [files(context), join(scratchFolder(), 'out.csv')];
  const read = async (name) => {
    const table = await readTable(path(name));
    await transformFile(new RFormula('~ x'), path(name), output, { keep: ['it', 'u', 'l'], overwrite: true });
    return [String(table.schema), String(table.toArray()), readFileSync(output, 'utf8')];
  };
  expect(await read('deltas/V2.parquet')).toEqual(await read('deltas/V1.parquet'));
});

test("Parquet's page checksums are verified in every reader", async () => {
  const path = inRoot('test/cases/ordinary-files/flipped-bit.parquet');
  const output = join(scratchFolder(), 'out.csv');
  for (const source of [path, readFileSync(path)]) {
    await expect(readTable(source)).rejects.toThrow('checksum');
    await expect(transformFile(new RFormula('y ~ .'), source, output)).rejects.toThrow('checksum');
  }
});

test("the browser's CRC-32 is zlib's", () => {
  const bytes = Uint8Array.from({ length: 1000 }, (_, at) => at * at);
  expect([webCrc32(bytes), webCrc32(new Uint8Array())]).toEqual([crc32(bytes), 0]);
});
