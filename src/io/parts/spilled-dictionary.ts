// The dictionary of a spilled string column. It is a linked list of chunks, each with the entries that one part added.
// Parts therefore share entries, and a thread that reads them hashes each chunk only once. A chunk is five doubles:
//
//     chunk:  position of the chunk before, or 0 | entries | position of the offsets | position and length of the text
import { type Data, makeData, Utf8, Vector } from '../../columns/arrow.js';
import type { Kernel } from '../../kernel/kernel.js';
import { LevelTable, type PackedText } from '../../kernel/level-table.js';
import { bytesIn } from '../bytes.js';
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
 * Reads spilled dictionaries back. While a chunk is cached, its position yields the same object, which lets the encoder
 * recognize the chunk and skip hashing it again.
 */
export class DictionaryCache {
  private readonly chunks = new Map<number, { readonly data: Data<Utf8>; readonly previous: number }>();
  private readonly lastOfColumn = new Map<string, { readonly end: number; readonly vector: Vector<Utf8> }>();
  private bytes = 0;

  constructor(private readonly spill: Spill) {}

  /** Returns the dictionary whose last chunk is at the position `end`. */
  dictionary(column: string, end: number): Vector<Utf8> {
    const last = this.lastOfColumn.get(column);
    if (last?.end === end) return last.vector;
    if (this.bytes > MAX_CACHED_BYTES) {
      this.chunks.clear();
      this.bytes = 0;
    }
    const chain: Data<Utf8>[] = [];
    for (let position = end; position !== NO_CHUNK; ) {
      const { data, previous } = this.chunks.get(position) ?? this.readChunk(position);
      chain.unshift(data);
      position = previous;
    }
    const vector = new Vector(chain.length > 0 ? chain : [makeData({ type: new Utf8() })]);
    this.lastOfColumn.set(column, { end, vector });
    return vector;
  }

  private readChunk(position: number): { data: Data<Utf8>; previous: number } {
    // The bytes are copied, because `TextDecoder` refuses shared memory in browsers and in older versions of Node.
    const read = (start: number, length: number): Uint8Array<ArrayBuffer> => this.spill.read(start, length).slice();
    const [previous, length, offsetsAt, textAt, textBytes] = new Float64Array(
      read(position, CHUNK_FIELDS * Float64Array.BYTES_PER_ELEMENT).buffer,
    );
    const valueOffsets = new Int32Array(read(offsetsAt, (length + 1) * Int32Array.BYTES_PER_ELEMENT).buffer);
    for (let entry = length; entry >= 0; entry--) valueOffsets[entry] -= valueOffsets[0];
    const data = makeData({ type: new Utf8(), length, nullCount: 0, valueOffsets, data: read(textAt, textBytes) });
    this.bytes += valueOffsets.byteLength + textBytes;
    this.chunks.set(position, { data, previous });
    return { data, previous };
  }
}
