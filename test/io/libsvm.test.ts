// Tests reading libsvm files.
import { expect, test } from 'vitest';
import { matrixOf } from '../../src/index.js';
import { readTable } from '../../src/io.js';
import { contentsOf } from '../support/matrices.js';

const TEXT = '# made by hand\n1 1:0.5 3:-2e1 # a remark\n\n-1\n+1\t2:7  \n';
const EXPECTED = {
  rows: [
    [0.5, 0, -20],
    [0, 0, 0],
    [0, 7, 0],
  ],
  label: [1, -1, 1],
  rowIndex: [0, 1, 2],
};
const read = async (source, options) => contentsOf(matrixOf(await readTable(source, options)));

test.each([
  ['as it is', Buffer.from(TEXT)],
  ['with no last line end', Buffer.from(TEXT.trimEnd())],
  ['with a byte-order mark and CRLF', Buffer.from(`\ufeff${TEXT.replaceAll('\n', '\r\n')}`)],
  ['with CR', Buffer.from(TEXT.replaceAll('\n', '\r'))],
  ['in UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
])('reads a file %s, whole or byte by byte', async (_, bytes) => {
  expect(await read(bytes)).toEqual(EXPECTED);
  expect(await read(ReadableStream.from([...bytes].map((byte) => Uint8Array.of(byte))), { numFeatures: 3 })).toEqual(
    EXPECTED,
  );
});

test('takes a stated width, which no index may exceed', async () => {
  expect((await read(Buffer.from(TEXT), { numFeatures: 4 })).rows[0]).toEqual([0.5, 0, -20, 0]);
  await expect(read(Buffer.from(TEXT), { numFeatures: 2 })).rejects.toThrow(
    /line 2 .* index 3 is beyond numFeatures, 2/,
  );
});

test.each([
  ['1 0:1', /indices start at 1/],
  ['1 2:1 2:1', /must ascend/],
  ['1 2:', /"2:" is not an index and a number/],
  ['1 2:0x10', /not an index and a number/],
  ['1 2:1,5', /not an index and a number/],
  ['yes 1:1', /label "yes"/],
  ['1 99999999999:1', /beyond the limit/],
])('refuses the line %j with its number', async (line, reason) => {
  const error = await read(Buffer.from(`0 1:1\r\n${line}`)).catch((thrown) => thrown);
  expect(error).toMatchObject({ code: 'BAD_FILE', message: expect.stringMatching(reason) });
  expect(error.message).toContain('line 2');
});
