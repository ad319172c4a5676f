// Verifies the checksums of Parquet's pages.
import type { Host } from '../host.js';
import { PAGE } from './ids.js';
import { readStruct, type ThriftStruct } from './thrift.js';

/** Throws if a page has a checksum that its stored bytes do not match. */
export function verifyPage(header: ThriftStruct, bytes: Uint8Array, crc32: Host['crc32']): void {
  if (header.has(PAGE.checksum) && header.number(PAGE.checksum) >>> 0 !== crc32(bytes))
    throw new Error('a page does not match its checksum');
}

/** Verifies all the pages of a column chunk in memory. It is for chunks read by parquet-wasm, which ignores checksums. */
export function verifyChunk(chunk: Uint8Array, crc32: Host['crc32']): void {
  for (let at = 0; at < chunk.length; ) {
    const { struct: header, length: headerBytes } = readStruct(chunk.subarray(at));
    // A writer gives a checksum to every page or to none.
    if (!header.has(PAGE.checksum)) return;
    const [start, length] = [at + headerBytes, header.number(PAGE.bytes)];
    if (length < 0) throw new Error('a page lies outside its column');
    at = start + length;
    verifyPage(header, chunk.subarray(start, at), crc32);
  }
}
