// An npz file: a zip archive of npy arrays. They all grow piece by piece, but each must lie in one run, so most wait in
// a spool until the end. A file can take one of them directly, and a second if room is reserved for it:
//
//     reserved array | room that it did not need | direct array | spooled arrays | the archive's directory
//
// The room that is left over is an entry that the directory does not list, as zip allows for a deleted one.
import { joinBytes, totalLength } from '../bytes.js';
import { crc32, joinCrc32 } from '../crc32.js';
import { HEADER_BYTES, npyHeader } from './npy-format.js';
import type { Sink, Spool } from './output.js';
import { entryHeader, type ZipEntry, zipEnd } from './zip.js';

const UNUSED = 'unused';
const ALL_ONES = 0xffffffff;

/** An array whose length is known only at the end. */
export class GrowingArray {
  bytes = 0;
  private checksum = 0;

  /** @param write gets each run of bytes, and its offset among the array's. */
  constructor(
    private readonly name: string,
    private readonly type: string,
    private readonly write: (bytes: Uint8Array, offset: number) => void | Promise<void>,
  ) {}

  get length(): number {
    return this.bytes / Number(this.type.at(-1));
  }

  async add(bytes: Uint8Array, checksum = crc32(bytes)): Promise<void> {
    await this.write(bytes, this.bytes);
    this.bytes += bytes.length;
    this.checksum = joinCrc32(this.checksum, checksum, bytes.length);
  }

  /** Its entry as it stands now, and all that goes in front of its values. */
  head(position: number): { entry: ZipEntry; bytes: Uint8Array } {
    const header = npyHeader(this.type, [this.length]);
    const checksum = joinCrc32(crc32(header), this.checksum, this.bytes);
    const entry = { name: `${this.name}.npy`, position, size: HEADER_BYTES + this.bytes, checksum };
    return { entry, bytes: joinBytes([entryHeader(entry), header]) };
  }
}

export class NpzArchive {
  private readonly entries: ZipEntry[] = [];
  /** The arrays that go straight to the file. One with no `end` is the last of them. */
  private readonly placed: { array: GrowingArray; position: number; end: number | undefined }[] = [];
  private readonly spooled: [GrowingArray, Spool][] = [];
  private position = 0;

  constructor(private readonly sink: Sink) {}

  /**
   * An array that goes straight to the file, if the sink can write at any position. With `maxBytes`, which it must not
   * pass, another such array can follow.
   */
  place(name: string, type: string, maxBytes?: number): GrowingArray {
    const { writeAt } = this.sink;
    if (!writeAt) return this.spool(name, type);
    const { position } = this;
    const array = new GrowingArray(name, type, (bytes, offset) => {
      if (offset + bytes.length > (maxBytes ?? Number.POSITIVE_INFINITY)) throw new Error(`${name} outgrew its room.`);
      return writeAt(bytes, start + offset);
    });
    const start = position + array.head(position).bytes.length;
    const end = maxBytes === undefined ? undefined : start + maxBytes + unusedHeader(0).length;
    this.placed.push({ array, position, end });
    this.position = end ?? start;
    return array;
  }

  spool(name: string, type: string): GrowingArray {
    const spool = this.sink.spool();
    const array = new GrowingArray(name, type, (bytes) => spool.write(bytes));
    this.spooled.push([array, spool]);
    return array;
  }

  /** Ends the archive. `others` are whole npy files, by name. */
  async finish(others: Readonly<Record<string, Uint8Array | undefined>>): Promise<void> {
    for (const { array, position, end } of this.placed) {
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

/** What was never written reads as zeros, whose checksum follows from their count. */
function unusedHeader(size: number): Uint8Array {
  return entryHeader({ name: UNUSED, position: 0, size, checksum: joinCrc32(ALL_ONES, ALL_ONES, size) });
}
