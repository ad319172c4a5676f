// The dictionary of a spilled string column. It is a linked list of chunks, each with the entries that one part added.
// Parts therefore share entries, and a thread that reads them hashes each chunk only once. A chunk is five doubles:
//
//     chunk:  position of the chunk before, or 0 | entries | position of the offsets | position and length of the text
import { type Data, makeData, Utf8, Vector } from '../../columns/arrow.js';
import type { Kernel } from '../../kernel/kernel.js';
import { LevelTable, type PackedText } from '../../kernel/level-table.js';
import { bytesIn } from '../bytes.js';
import { freeBytes } from '../free-bytes.js';
import type { Spill } from './spill.js';

/** The position that stands for no chunk, at the start of a list. No data in a spill has this position. */
export const NO_CHUNK = 0;
const CHUNK_FIELDS = 5;

/**
 * Spills entries as a chunk that follows the one at `previous`, and returns its position. Offsets need not start at 0.
 */
export function appendChunk(spill: Spill, previous: number, { offsets, bytes }: PackedText): number {
  const entries = offsets.length - 1;
  const [offsetsAt] = spill.add(offsets);
  const text = spill.add(bytes.subarray(offsets[0], offsets[entries]));
  return spill.write(bytesIn(Float64Array.of(previous, entries, offsetsAt, ...text)));
}

/** Past either limit, a column starts a new dictionary. Unique ids would otherwise fill the memory with entries. */
const MAX_ENTRIES = 2 ** 16;
const MAX_CHUNKS = 64;

/**
 * Assigns codes to the strings of one column in order of first appearance, across the parts that one thread decodes.
 */
export class GrowingDictionary {
  readonly table: LevelTable;
  /** The position in the spill of the last chunk. */
  private end = NO_CHUNK;
  private chunks = 0;
  private spilledEntries = 0;

  constructor(kernel: Kernel) {
    this.table = new LevelTable(kernel);
  }

  get isFull(): boolean {
    return this.table.size > MAX_ENTRIES || this.chunks >= MAX_CHUNKS;
  }

  /** Spills the entries added since the last call, and returns the position of the last chunk. */
  flush(spill: Spill): number {
    if (this.table.size === this.spilledEntries && this.end !== NO_CHUNK) return this.end;
    const { offsets, bytes } = this.table.snapshot();
    this.end = appendChunk(spill, this.end, { offsets: offsets.subarray(this.spilledEntries), bytes });
    this.spilledEntries = this.table.size;
    this.chunks++;
    return this.end;
  }
}

const MAX_CACHED_BYTES = 2 ** 24;
/**
 * A chunk is dropped once this many parts in a row have not used it, as after the end of a Parquet row group. The parts
 * of a CSV file go back and forth between the dictionaries of the threads that parsed them.
 */
const MAX_IDLE_PARTS = 12;

interface CachedChunk {
  readonly data: Data<Utf8>;
  readonly previous: number;
  /** The column's `partsRead` when a part last used it. */
  lastUsedAt: number;
}

/** What is cached for one column. */
interface CachedColumn {
  readonly chunks: Map<number, CachedChunk>;
  partsRead: number;
  last?: { readonly end: number; readonly vector: Vector<Utf8> };
}

/**
 * Reads spilled dictionaries back. While a chunk is cached, its position yields the same object, which lets the encoder
 * recognize the chunk and skip hashing it again.
 */
export class DictionaryCache {
  private readonly columns = new Map<string, CachedColumn>();
  private bytes = 0;

  constructor(private readonly spill: Spill) {}

  /** Returns the dictionary whose last chunk is at the position `end`. It is valid until the column's next call. */
  dictionary(name: string, end: number): Vector<Utf8> {
    const column: CachedColumn = this.columns.get(name) ?? { chunks: new Map(), partsRead: 0 };
    this.columns.set(name, column);
    column.partsRead++;
    const chain: Data<Utf8>[] = [];
    for (let position = end; position !== NO_CHUNK; ) {
      const chunk = column.chunks.get(position) ?? this.readChunk(position);
      column.chunks.set(position, chunk);
      chunk.lastUsedAt = column.partsRead;
      chain.unshift(chunk.data);
      position = chunk.previous;
    }
    this.dropIdleChunks(column);
    if (column.last?.end !== end)
      column.last = { end, vector: new Vector(chain.length > 0 ? chain : [makeData({ type: new Utf8() })]) };
    return column.last.vector;
  }

  /** Drops the chunks that have long been unused. If the cache is full, it drops all that this part does not use. */
  private dropIdleChunks({ chunks, partsRead }: CachedColumn): void {
    const maxIdle = this.bytes > MAX_CACHED_BYTES ? 0 : MAX_IDLE_PARTS;
    for (const [position, { data, lastUsedAt }] of chunks) {
      if (partsRead - lastUsedAt <= maxIdle) continue;
      chunks.delete(position);
      this.bytes -= bytesOf(data);
      for (const array of [data.values, data.valueOffsets]) freeBytes(array);
    }
  }

  private readChunk(position: number): CachedChunk {
    // The bytes are copied, because `TextDecoder` refuses shared memory in browsers and in older versions of Node.
    const read = (start: number, length: number): Uint8Array<ArrayBuffer> => this.spill.read(start, length).slice();
    const [previous, length, offsetsAt, textAt, textBytes] = new Float64Array(
      read(position, CHUNK_FIELDS * Float64Array.BYTES_PER_ELEMENT).buffer,
    );
    const valueOffsets = new Int32Array(read(offsetsAt, (length + 1) * Int32Array.BYTES_PER_ELEMENT).buffer);
    for (let entry = length; entry >= 0; entry--) valueOffsets[entry] -= valueOffsets[0];
    const data = makeData({ type: new Utf8(), length, nullCount: 0, valueOffsets, data: read(textAt, textBytes) });
    this.bytes += bytesOf(data);
    return { data, previous, lastUsedAt: 0 };
  }
}

const bytesOf = ({ valueOffsets, values }: Data<Utf8>): number => valueOffsets.byteLength + values.length;
