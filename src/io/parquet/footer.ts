// A Parquet file is "PAR1", column chunks, a footer, the footer's length, and "PAR1".
import { joinBytes, readWithin, type Stored, startsWith, viewOf } from '../bytes.js';
import { CHUNK, COLUMN, GROUP } from './ids.js';
import { readStruct, type Struct, writeStruct } from './thrift.js';

export const MAGIC = 'PAR1';
export const MAGIC_BYTES = new TextEncoder().encode(MAGIC);
const LENGTH_BYTES = 4;
const TAIL_BYTES = LENGTH_BYTES + MAGIC.length;

export async function readFooter(stored: Stored): Promise<Struct> {
  const end = stored.size - TAIL_BYTES;
  const tail = end > 0 ? await stored.read(end, stored.size) : undefined;
  if (!tail || !startsWith(tail.subarray(LENGTH_BYTES), MAGIC)) throw new Error('it has no footer');
  const length = viewOf(tail).getUint32(0, true);
  return readStruct(await readWithin(stored, end - length, length)).struct;
}

/** All that follows the column chunks. */
export function fileEnd(footer: Struct): Uint8Array {
  const bytes = writeStruct(footer);
  const length = new Uint8Array(LENGTH_BYTES);
  viewOf(length).setUint32(0, bytes.length, true);
  return joinBytes([bytes, length, MAGIC_BYTES]);
}

/** Where a column chunk's pages lie, and about how many bytes its values take once decoded. */
export function extentOf(chunk: Struct): { start: number; length: number; decodedBytes: number } {
  const column = chunk.struct(CHUNK.metadata);
  const dataPage = column.number(COLUMN.dataPage);
  // Some writers put 0 for a page that is not there.
  const dictionaryPage = column.has(COLUMN.dictionaryPage) ? column.number(COLUMN.dictionaryPage) : 0;
  const start = dictionaryPage > 0 && (dictionaryPage < dataPage || dataPage === 0) ? dictionaryPage : dataPage;
  const decodedBytes = Math.max(column.number(COLUMN.plainBytes), 12 * column.number(COLUMN.values));
  return { start, length: column.number(COLUMN.bytes), decodedBytes };
}

/** A chunk's entry for when its pages begin at `start`. Its indexes and filters stay behind. */
export function movedChunk(chunk: Struct, start: number): Struct {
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

/** A row group with these chunks, laid end to end from `start` on. */
export function movedGroup(group: Struct, chunks: readonly Struct[], start: number, move = movedChunk): Struct {
  let at = start;
  const moved = chunks.map((chunk) => {
    const own = move(chunk, at);
    at += extentOf(chunk).length;
    return own;
  });
  return group.with({ [GROUP.columns]: moved, [GROUP.offset]: start, ...removed(GROUP.sorting, GROUP.ordinal) });
}

/** As `movedGroup`, for chunks whose offsets each count from their own start. */
export function shiftedGroup(group: Struct, start: number): Struct {
  return movedGroup(group, group.structs(GROUP.columns), start, (chunk, at) => {
    const column = chunk.struct(CHUNK.metadata);
    const pages = {
      [COLUMN.dataPage]: at + column.number(COLUMN.dataPage),
      [COLUMN.dictionaryPage]: column.has(COLUMN.dictionaryPage) ? at : undefined,
    };
    return chunk.with({ [CHUNK.metadata]: column.with(pages) });
  });
}

function removed(...ids: number[]): Record<number, undefined> {
  return Object.fromEntries(ids.map((id) => [id, undefined]));
}
