// Writes an npz file, which is a zip archive of npy arrays. All the arrays grow batch by batch, but each must be
// contiguous in the file, so most wait in a spool until the end. If the sink can seek, one array can be written to it
// directly, and so can a second if space is reserved for it:
//
//     reserved array | its unused space | direct array | spooled arrays | the archive's directory
//
// The unused space becomes an entry that the directory does not list, which zip allows for deleted entries.
import { joinBytes, totalLength } from '../bytes.js';
import { crc32, joinCrc32 } from '../crc32.js';
import { HEADER_BYTES, npyHeader } from './npy-format.js';
import type { Sink, Spool } from './output.js';
import { entryHeader, type ZipEntry, zipEnd } from './zip.js';

const UNUSED = 'unused';
const ALL_ONES = 0xffffffff;

/** A one-dimensional array in the archive, whose length is known only at the end. */
export class GrowingArray {
  /** The number of bytes appended so far. */
  bytes = 0;
  private checksum = 0;

  /**
   * @param type is a NumPy type string, whose last digit is the size of an element.
   * @param write receives each appended range of bytes, and its offset within the array's values.
   */
  constructor(
    private readonly name: string,
    private readonly type: string,
    private readonly write: (bytes: Uint8Array, offset: number) => void | Promise<void>,
  ) {}

  /** The number of elements appended so far. */
  get length(): number {
    return this.bytes / Number(this.type.at(-1));
  }

  /** Appends values. The caller may pass a checksum that another thread has computed. */
  async add(bytes: Uint8Array, checksum = crc32(bytes)): Promise<void> {
    await this.write(bytes, this.bytes);
    this.bytes += bytes.length;
    this.checksum = joinCrc32(this.checksum, checksum, bytes.length);
  }

  /** Returns the array's zip entry for its current contents, and the zip and npy headers that precede its values. */
  head(position: number): { entry: ZipEntry; bytes: Uint8Array } {
    const header = npyHeader(this.type, [this.length]);
    const checksum = joinCrc32(crc32(header), this.checksum, this.bytes);
    const entry = { name: `${this.name}.npy`, position, size: HEADER_BYTES + this.bytes, checksum };
    return { entry, bytes: joinBytes([entryHeader(entry), header]) };
  }
}

/** Lays out the arrays of an npz file in a sink. */
export class NpzArchive {
  private readonly entries: ZipEntry[] = [];
  /**
   * The arrays that are written directly to the file. `end` is where the reserved space ends, and the last has none.
   */
  private readonly direct: { array: GrowingArray; position: number; end: number | undefined }[] = [];
  private readonly spooled: [GrowingArray, Spool][] = [];
  private position = 0;

  constructor(private readonly sink: Sink) {}

  /**
   * Adds an array that is written directly to the file, or spooled if the sink cannot seek. Another direct array may
   * follow only if this one has `maxBytes`, the space to reserve, which it must not exceed.
   */
  addDirect(name: string, type: string, maxBytes?: number): GrowingArray {
    const { writeAt } = this.sink;
    if (!writeAt) return this.spool(name, type);
    const { position } = this;
    const array = new GrowingArray(name, type, (bytes, offset) => {
      if (offset + bytes.length > (maxBytes ?? Number.POSITIVE_INFINITY)) throw new Error(`${name} outgrew its room.`);
      return writeAt(bytes, start + offset);
    });
    const start = position + array.head(position).bytes.length;
    const end = maxBytes === undefined ? undefined : start + maxBytes + unusedHeader(0).length;
    this.direct.push({ array, position, end });
    this.position = end ?? start;
    return array;
  }

  /** Adds an array that waits in a spool until `finish`. */
  spool(name: string, type: string): GrowingArray {
    const spool = this.sink.spool();
    const array = new GrowingArray(name, type, (bytes) => spool.write(bytes));
    this.spooled.push([array, spool]);
    return array;
  }

  /** Writes the headers, the spooled arrays and the directory. `others` are complete npy files to add, by name. */
  async finish(others: Readonly<Record<string, Uint8Array | undefined>>): Promise<void> {
    for (const { array, position, end } of this.direct) {
      this.position = position;
      await this.writeHead(array);
      this.position += array.bytes;
      if (end !== undefined) await this.write(unusedHeader(end - this.position - unusedHeader(0).length));
    }
    for (const [array, spool] of this.spooled) {
      await this.writeHead(array);
      for (const bytes of spool.read()) await this.write(bytes);
    }
    for (const [name, bytes] of Object.entries(others)) {
      if (!bytes) continue;
      const entry = { name: `${name}.npy`, position: this.position, size: bytes.length, checksum: crc32(bytes) };
      this.entries.push(entry);
      await this.write(entryHeader(entry), bytes);
    }
    await this.write(zipEnd(this.entries, this.position));
  }

  private async writeHead(array: GrowingArray): Promise<void> {
    const { entry, bytes } = array.head(this.position);
    this.entries.push(entry);
    await this.write(bytes);
  }

  private async write(...runs: readonly Uint8Array[]): Promise<void> {
    const { writeAt, write } = this.sink;
    for (const [at, bytes] of runs.entries())
      await (writeAt ? writeAt(bytes, this.position + totalLength(runs.slice(0, at))) : write(bytes));
    this.position += totalLength(runs);
  }
}

/**
 * Builds the header of the entry that covers unused space. That space reads as zeros, so its size gives its checksum.
 */
function unusedHeader(size: number): Uint8Array {
  return entryHeader({ name: UNUSED, position: 0, size, checksum: joinCrc32(ALL_ONES, ALL_ONES, size) });
}
