// Synchronous reads from a local file, for the threads that decode parts.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import type { LocalFile, RandomAccess } from '../bytes.js';
import { fileError } from '../file-error.js';

const MAX_READ_BYTES = 2 ** 30;

/**
 * Fills `target` from a position in an open file. Returns the number of bytes read, which is smaller if the file ends.
 */
export function readFully(fd: number, target: Uint8Array, position: number): number {
  let done = 0;
  for (let count = 1; done < target.length && count > 0; done += count)
    count = readSync(fd, target, done, Math.min(MAX_READ_BYTES, target.length - done), position + done);
  return done;
}

/**
 * Reads ranges of one local file, which it opens on first use. Reads are synchronous, because a decoding thread has
 * nothing else to do while it waits.
 */
export class LocalReader implements RandomAccess {
  readonly size: number;
  private fd: number | undefined;

  constructor(readonly file: LocalFile) {
    this.size = file.size;
  }

  /** Whether this reader reads the given file. */
  isFor({ path, fd }: LocalFile): boolean {
    return path === this.file.path && fd === this.file.fd;
  }

  /** Throws unless the range lies within the file. Call it before allocating a length that came from the file. */
  checkRange(start: number, length: number): void {
    if (!(start >= 0 && length >= 0 && start + length <= this.size)) throw new Error('a part lies outside the file');
  }

  /** Fills `target` with the bytes from `start` on, and returns it. Throws if the file has been modified. */
  readInto(target: Uint8Array, start: number): Uint8Array {
    const { path, mtimeMs } = this.file;
    this.checkRange(start, target.length);
    try {
      this.fd ??= this.file.fd ?? openSync(path, 'r');
      if (readFully(this.fd, target, start) < target.length || fstatSync(this.fd).mtimeMs !== mtimeMs)
        throw new Error('it changed while it was read');
      return target;
    } catch (cause) {
      throw fileError('read', path, cause);
    }
  }

  async read(start: number, end: number): Promise<Uint8Array> {
    return this.readInto(new Uint8Array(end - start), start);
  }

  /** Closes the file, unless its descriptor was supplied by the caller. */
  close(): void {
    if (this.fd !== undefined && this.file.fd === undefined) closeSync(this.fd);
    this.fd = undefined;
  }
}
