// Reads a file part by part, as the threads of `transformFile` do, and compares that with what `readTable` gives. "The
// library" is parquet-wasm, which reads the columns that our own page reader does not.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Type, Vector } from 'apache-arrow';
import { afterAll, expect } from 'vitest';
import { arrowColumn } from '../../src/columns/arrow-frame.js';
import { describeField } from '../../src/columns/arrow-types.js';
import { nodeHost } from '../../src/io/node-host.js';
import { PartReader } from '../../src/io/parts/part-reader.js';
import { Spill } from '../../src/io/parts/spill.js';
import { FileTable } from '../../src/io/table.js';
import { readTable } from '../../src/io.js';
import { pythonWith, runPython } from './python.js';
import { inRoot } from './scratch.js';

/**
 * Gives tests the files of one set of a script in test/io, which are generated on first use. Called with a test's
 * context, the result returns a function from a file's name to its path.
 */
export function generatedFiles(set, script = 'make_files.py') {
  let folder: string | undefined;
  afterAll(() => folder && rmSync(folder, { recursive: true, force: true }));
  return (context) => {
    if (!folder) {
      const python = pythonWith(context, 'pyarrow', 'polars', 'duckdb', 'numpy', 'pandas', 'openpyxl', 'xlsxwriter');
      folder = mkdtempSync(join(tmpdir(), 'rformula-'));
      runPython(python, [inRoot(`test/io/${script}`), set, folder]);
    }
    return (name = '') => join(folder, name);
  };
}

const FLOAT_BITS = { 2: Uint16Array, 4: Uint32Array, 8: BigUint64Array };

/**
 * The cells of an Arrow chunk as values that `===` can compare. Floats become their bits, and strings are read as the
 * encoder reads them.
 */
export function cellsOf(data, field) {
  const { length, values, typeId } = data;
  const each = (cellAt) => Array.from({ length }, (_, row) => (data.getValid(row) ? cellAt(row) : null));
  if (typeId === Type.Float) {
    const bits = new FLOAT_BITS[values.BYTES_PER_ELEMENT](values.buffer, values.byteOffset, values.length);
    return each((row) => bits[row]);
  }
  const info = describeField(field);
  if (info.type === 'string') {
    const column = arrowColumn(info, [data], 0);
    return Array.from({ length }, (_, row) => column.valueAt(row));
  }
  const vector = new Vector([data]);
  if (typeId === Type.Int || typeId === Type.Bool) return each((row) => vector.get(row));
  const exact = (_, cell) => (typeof cell === 'bigint' ? `${cell}n` : cell);
  return each((row) => JSON.stringify(vector.get(row), exact));
}

/** The cells of each column of a table, by name. */
export function columnsOf(table) {
  const cells = (field) => [].concat(...table.getChild(field.name).data.map((data) => cellsOf(data, field)));
  return new Map(table.schema.fields.map((field) => [field.name, cells(field)]));
}

/** Expects equal arrays, and reports only the first cell that differs. Printing whole arrays would be slow. */
export function expectSameCells(actual, expected, place) {
  const row = expected.findIndex((cell, at) => cell !== actual[at]);
  if (row >= 0) expect(actual[row], `${place}, row ${row}`).toBe(expected[row]);
  if (actual.length !== expected.length) expect(actual.length, place).toBe(expected.length);
}

/** A file's fields, and the parts into which `transformFile` would divide it. */
export async function partsOf(path) {
  const reading = { host: nodeHost, wants: () => true, note() {} };
  const table = await FileTable.open(await nodeHost.filesAt(path), reading);
  const selection = await table.select(table.names);
  const parts = [];
  for await (const part of selection.parts(selection.schema)) parts.push(part);
  return { fields: selection.schema.fields, parts };
}

/** Splits parts that each cover a whole row group into parts of `step` rows, as happens to a very large group. */
export const splitParts = (parts, step) =>
  parts.flatMap((part) =>
    Array.from({ length: Math.ceil(part.rows / step) }, (_, at) => {
      const offset = at * step;
      return { ...part, offset, step, firstRow: part.firstRow + offset, rows: Math.min(step, part.rows - offset) };
    }),
  );

/** Small enough that most of what is spilled goes to the file. */
const SPILL_MEMORY_BYTES = 2 ** 14;

/**
 * Calls `work` with a function that makes part readers, which share one spill, and closes them afterwards. Returns how
 * often they asked for the Parquet library.
 */
export async function withReaders(work) {
  const spill = Spill.create(tmpdir(), SPILL_MEMORY_BYTES);
  const readers = [];
  let libraryCalls = 0;
  const parquet = () => {
    libraryCalls++;
    return nodeHost.parquet();
  };
  const newReader = () => readers[readers.push(new PartReader(spill, { ...nodeHost, parquet })) - 1];
  try {
    await work(newReader, () => libraryCalls);
    return libraryCalls;
  } finally {
    for (const reader of readers) reader.close();
    spill.close();
  }
}

/** A file's parts and fields, with `expectPart`, which checks the columns read from a part against `readTable`. */
export async function openWithExpected(path) {
  const expected = columnsOf(await readTable(path));
  const expectPart = ({ firstRow, rows }, fields, { columns }) => {
    for (const [at, field] of fields.entries()) {
      const own = expected.get(field.name).slice(firstRow, firstRow + rows);
      expectSameCells(cellsOf(columns[at], field), own, `${field.name} from ${firstRow}`);
      expect(columns[at].nullCount).toBe(own.filter((cell) => cell === null).length);
    }
  };
  return { ...(await partsOf(path)), expectPart };
}

/** Reads the parts in this order with one reader and checks them. Returns the count of calls for the library. */
export const checkParts = ({ expectPart }, parts, fields) =>
  withReaders(async (newReader) => {
    const reader = newReader();
    for (const part of parts) expectPart(part, fields, await reader.read(part, fields));
  });
