// Reads, edits and writes the footer of a Parquet file, which says where each column chunk lies.
// A file is "PAR1", the column chunks, the footer, the footer's length, and "PAR1" again.
import { joinBytes, type RandomAccess, readWithin, startsWith, viewOf } from '../bytes.js';
import { CHUNK, COLUMN, GROUP } from './ids.js';
import { readStruct, type ThriftStruct, writeStruct } from './thrift.js';

/** The marker at both ends of a Parquet file. */
export const MAGIC = 'PAR1';
export const MAGIC_BYTES = new TextEncoder().encode(MAGIC);
const LENGTH_BYTES = 4;
const TAIL_BYTES = LENGTH_BYTES + MAGIC.length;

/** Reads and parses the footer at the end of a file. */
export async function readFooter(stored: RandomAccess): Promise<ThriftStruct> {
  const end = stored.size - TAIL_BYTES;
  const tail = end > 0 ? await stored.read(end, stored.size) : undefined;
  if (!tail || !startsWith(tail.subarray(LENGTH_BYTES), MAGIC)) throw new Error('it has no footer');
  const length = viewOf(tail).getUint32(0, true);
  return readStruct(await readWithin(stored, end - length, length)).struct;
}

/** Serializes all that follows the column chunks: the footer, its length, and the marker. */
export function serializeFooter(footer: ThriftStruct): Uint8Array {
  const bytes = writeStruct(footer);
  const length = new Uint8Array(LENGTH_BYTES);
  viewOf(length).setUint32(0, bytes.length, true);
  return joinBytes([bytes, length, MAGIC_BYTES]);
}

/** Returns the byte range of a column chunk's pages, and an estimate of the size of its decoded values. */
export function extentOf(chunk: ThriftStruct): { start: number; length: number; decodedBytes: number } {
  const column = chunk.struct(CHUNK.metadata);
  const dataPage = column.number(COLUMN.dataPage);
  // Some writers give the offset 0 for a page that does not exist.
  const dictionaryPage = column.has(COLUMN.dictionaryPage) ? column.number(COLUMN.dictionaryPage) : 0;
  const start = dictionaryPage > 0 && (dictionaryPage < dataPage || dataPage === 0) ? dictionaryPage : dataPage;
  const decodedBytes = Math.max(column.number(COLUMN.plainBytes), 12 * column.number(COLUMN.values));
  return { start, length: column.number(COLUMN.bytes), decodedBytes };
}

/**
 * Returns a chunk's footer entry with its pages moved to `start`. References to indexes and Bloom filters are dropped.
 */
export function movedChunk(chunk: ThriftStruct, start: number): ThriftStruct {
  const column = chunk.struct(CHUNK.metadata);
  const { start: from } = extentOf(chunk);
  const dataPage = column.number(COLUMN.dataPage);
  const pages = {
    [COLUMN.dataPage]: start + Math.max(0, dataPage - from),
    [COLUMN.dictionaryPage]: from === dataPage ? undefined : start,
    ...removed(COLUMN.indexPage, COLUMN.bloomFilter, COLUMN.bloomFilterLength),
  };
  const indexes = removed(CHUNK.offsetIndex, CHUNK.offsetIndexLength, CHUNK.columnIndex, CHUNK.columnIndexLength);
  return chunk.with({ [CHUNK.offset]: 0, [CHUNK.metadata]: column.with(pages), ...indexes });
}

/** Returns a row group's footer entry with only these chunks, laid end to end from `start`. */
export function movedGroup(
  group: ThriftStruct,
  chunks: readonly ThriftStruct[],
  start: number,
  move = movedChunk,
): ThriftStruct {
  let at = start;
  const moved = chunks.map((chunk) => {
    const entry = move(chunk, at);
    at += extentOf(chunk).length;
    return entry;
  });
  return group.with({ [GROUP.columns]: moved, [GROUP.offset]: start, ...removed(GROUP.sorting, GROUP.ordinal) });
}

/** Like `movedGroup`, for a newly written group in which each chunk's offsets are relative to that chunk's start. */
export function shiftedGroup(group: ThriftStruct, start: number): ThriftStruct {
  return movedGroup(group, group.structs(GROUP.columns), start, (chunk, at) => {
    const column = chunk.struct(CHUNK.metadata);
    const pages = {
      [COLUMN.dataPage]: at + column.number(COLUMN.dataPage),
      [COLUMN.dictionaryPage]: column.has(COLUMN.dictionaryPage) ? at : undefined,
    };
    return chunk.with({ [CHUNK.metadata]: column.with(pages) });
  });
}

/** Returns the changes that make `ThriftStruct.with` remove these fields. */
function removed(...ids: number[]): Record<number, undefined> {
  return Object.fromEntries(ids.map((id) => [id, undefined]));
}
