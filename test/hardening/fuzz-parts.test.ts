// Fuzzes the part readers, which decode Parquet pages and Arrow buffers themselves, with damaged files.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decompressBuffer, ZSTD } from '../../src/io/arrow/codecs.js';
import { damagedFileError, randomAccessOfArray } from '../../src/io/bytes.js';
import { extentOf } from '../../src/io/parquet/footer.js';
import { CODEC, PAGE } from '../../src/io/parquet/ids.js';
import { decompressorFor, UnsupportedPage } from '../../src/io/parquet/page-codecs.js';
import { RowGroups } from '../../src/io/parquet/row-groups.js';
import { readStruct } from '../../src/io/parquet/thrift.js';
import { readTable } from '../../src/io.js';
import { borrowFileKernel, returnFileKernel } from '../../src/kernel/file-kernel.js';
import { applyEdits, edits, fuzz } from '../support/fuzz.js';
import {
  cellsOf,
  columnsOf,
  expectSameCells,
  generatedFiles,
  partsOf,
  splitParts,
  withReaders,
} from '../support/parts.js';
import { plainUnsnappy } from '../support/plain-snappy.js';
import { scratchFolder } from '../support/scratch.js';

const filesFor = generatedFiles('fuzz');
const byteChanges = edits(fc.tuple(fc.constant(1), fc.oneof(fc.constantFrom(0, 1, 0xff, 0x7f, 0x80), fc.nat(255))));

/**
 * The most that reading may allocate. The files have a few kilobytes, but a ZSTD frame's window may take half of this.
 */
const MAX_ALLOCATED_BYTES = 2 ** 28;

/** Fills the memory that a reader will use with one byte, so that a cell which it fails to write is noticed. */
function fillMemory(reader, byte) {
  reader.arena.buffer = new Uint8Array(2 ** 15).fill(byte).buffer;
  const kernels = [borrowFileKernel(), borrowFileKernel()];
  for (const kernel of kernels) {
    const address = kernel.allocate(2 ** 17);
    new Uint8Array(kernel.exports.memory.buffer, address, 2 ** 17).fill(byte);
    returnFileKernel(kernel);
  }
}

/**
 * Reads all parts, and returns the cells of each column. Our own decoders must reject damage with a check, never with a
 * WASM trap.
 */
async function cellsOfParts({ fields, parts }, filler) {
  const cells = new Map(fields.map(({ name }) => [name, []]));
  const before = process.memoryUsage().arrayBuffers;
  await withReaders(async (newReader, libraryCalls) => {
    const reader = newReader();
    fillMemory(reader, filler);
    try {
      for (const part of parts) {
        const { columns } = await reader.read(part, fields);
        for (const [at, field] of fields.entries()) cells.get(field.name).push(...cellsOf(columns[at], field));
      }
    } catch (error) {
      if (error.code !== 'BAD_FILE' || (libraryCalls() === 0 && error.cause instanceof WebAssembly.RuntimeError))
        throw new Error(`This is not a clean BAD_FILE error: ${error.message}`, { cause: error });
      throw error;
    } finally {
      expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(MAX_ALLOCATED_BYTES);
    }
  });
  return cells;
}

test.for([
  ['Parquet', /^(?!checksums).*parquet$/],
  ['Arrow', /arrow$/],
])('%s files with bytes changed are refused, or read as `readTable` reads them', async ([, pattern], context) => {
  const pathOf = filesFor(context);
  const names = fc.noBias(fc.constantFrom(...readdirSync(pathOf()).filter((name) => pattern.test(name))));
  const path = join(scratchFolder(), 'damaged');
  await fuzz(fc.tuple(names, byteChanges, fc.boolean()), 500, async ([name, changes, isCut]) => {
    const bytes = Uint8Array.from(applyEdits(readFileSync(pathOf(name)), changes));
    writeFileSync(path, bytes);
    const { fields, parts } = await partsOf(path);
    const file = { fields, parts: isCut && parts.length === 1 ? splitParts(parts, 64) : parts };
    const cells = await cellsOfParts(file, 0xff);
    const expected = await readTable(bytes)
      .then(columnsOf)
      .catch(() => cellsOfParts(file, 0x01));
    for (const [column, own] of expected) expectSameCells(cells.get(column), own, column);
  });
});

test.for(['none', 'snappy', 'library'])(
  'any page of checksums-%s.parquet with a bit changed is refused',
  async (name, context) => {
    const bytes = readFileSync(filesFor(context)(`checksums-${name}.parquet`));
    const path = join(scratchFolder(), 'damaged');
    const read = async (content) => {
      writeFileSync(path, content);
      return cellsOfParts(await partsOf(path), 0);
    };
    expect(await read(bytes)).toEqual(columnsOf(await readTable(bytes)));
    const groups = await RowGroups.read(randomAccessOfArray(bytes));
    for (const { start, length } of groups.chunks(0, [...groups.trees.keys()]).map(extentOf)) {
      for (let end = start; end < start + length; ) {
        const header = readStruct(bytes.subarray(end));
        end += header.length + header.struct.number(PAGE.bytes);
        await expect(read(bytes.with(end - 1, bytes[end - 1] ^ 1))).rejects.toThrow('does not match its checksum');
      }
    }
  },
);

/** The first page of each column: its stored bytes, and its length once they are unpacked. */
async function firstPages(path) {
  const bytes = readFileSync(path);
  const groups = await RowGroups.read(randomAccessOfArray(bytes));
  return groups.chunks(0, [...groups.trees.keys()]).map((chunk) => {
    const { start } = extentOf(chunk);
    const { struct, length } = readStruct(bytes.subarray(start));
    return [bytes.subarray(start + length, start + length + struct.number(PAGE.bytes)), struct.number(PAGE.plainBytes)];
  });
}

test.for(['snappy', 'zstd'])(
  'damaged %s leaks no bytes of an earlier page, and corrupts no later one',
  async (codec, context) => {
    const pages = await firstPages(filesFor(context)(`${codec}-v1.parquet`));
    const decompress = await decompressorFor(CODEC[codec]);
    const plain = pages.map((page) => decompress(...page));
    const changes = edits(fc.tuple(fc.constantFrom(1, 1, 1, 0, 1000), fc.nat(255)));
    await fuzz(fc.tuple(fc.nat(pages.length - 1), changes), 3000, ([chosen, own]) => {
      const [packed, length] = [Uint8Array.from(applyEdits(pages[chosen][0], own)), pages[chosen][1]];
      const [first, second] = [chosen, (chosen + 1) % pages.length].map((earlier) => {
        expect(Buffer.compare(decompress(...pages[earlier]), plain[earlier])).toBe(0);
        try {
          return decompress(packed, length);
        } catch (error) {
          expect(error).not.toBeInstanceOf(WebAssembly.RuntimeError);
          throw damagedFileError('the page', codec, error);
        }
      });
      expect(Buffer.compare(first, second)).toBe(0);
      if (codec === 'snappy') expect(Buffer.compare(first, plainUnsnappy(packed))).toBe(0);
    });
  },
);

const ZSTD_MAGIC = [0x28, 0xb5, 0x2f, 0xfd];
/** The last block of a frame: three bytes that are stored as they are. */
const LAST_BLOCK = [(3 << 3) | 1, 0, 0, 7, 8, 9];

test('a ZSTD page that would overfill the heap of its decoder is left to the library', async () => {
  const decompress = await decompressorFor(CODEC.zstd);
  const frame = new Uint8Array(2 ** 17);
  frame.set([...ZSTD_MAGIC, 0, 0, ...LAST_BLOCK]);
  expect(() => decompress(frame, 2 ** 31 - 1)).toThrow(UnsupportedPage);
  expect([...decompress(frame.subarray(0, 12), 3)]).toEqual([7, 8, 9]);
});

test('a ZSTD frame in Arrow cannot ask for a gigabyte, as its length or as its window', () => {
  const buffer = (...header) => Uint8Array.of(3, 0, 0, 0, 0, 0, 0, 0, ...ZSTD_MAGIC, ...header, ...LAST_BLOCK);
  expect([...decompressBuffer(buffer(0, 0), ZSTD)]).toEqual([7, 8, 9]);
  for (const header of [
    [0, 20 << 3],
    [0xa0, 0, 0, 0, 0x40],
  ])
    expect(() => decompressBuffer(buffer(...header), ZSTD)).toThrow('wrong length');
});
