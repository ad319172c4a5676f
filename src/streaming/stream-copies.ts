import { closeSync, fstatSync } from 'node:fs';
import { sourceOfRandomAccess } from '../io/bytes.js';
import { fileError } from '../io/file-error.js';
import type { SourceFile } from '../io/host.js';
import { openUnnamedFile, writeFully } from '../io/node-output.js';
import { LocalReader } from '../io/parts/local-reader.js';
import { unlessAborted } from '../parallel/in-order.js';

/** Copies streams, such as standard input, to temporary files, for work that reads its input more than once. */
export class StreamCopies {
  private readonly fds: number[] = [];

  constructor(
    private readonly folder: string,
    private readonly signal: AbortSignal | undefined,
  ) {}

  /** Returns the same files, with each one that can be read only once replaced by a copy. */
  async repeatable(files: readonly SourceFile[]): Promise<SourceFile[]> {
    const all = [];
    for (const file of files) all.push(file.bytes.repeatable ? file : await this.copy(file));
    return all;
  }

  close(): void {
    for (const fd of this.fds.splice(0)) closeSync(fd);
  }

  private async copy({ bytes }: SourceFile): Promise<SourceFile> {
    const fd = this.withWriteErrors(() => openUnnamedFile(this.folder));
    this.fds.push(fd);
    const chunks = bytes.chunks()[Symbol.asyncIterator]();
    for (;;) {
      const { done, value } = await unlessAborted(chunks.next(), this.signal);
      if (done) break;
      this.withWriteErrors(() => writeFully(fd, value));
    }
    const { size, mtimeMs } = fstatSync(fd);
    const local = { path: this.folder, fd, size, mtimeMs };
    const reader = new LocalReader(local);
    // Each read yields to the event loop, as an asynchronous read would, so that signals and workers are handled.
    const read = (start: number, end: number): Promise<Uint8Array> =>
      new Promise((resolve) => setImmediate(resolve)).then(() => reader.read(start, end));
    return { bytes: sourceOfRandomAccess({ size, local, read }, bytes.name) };
  }

  /** Runs `work`, and reports its failure as an error about the temporary folder. */
  private withWriteErrors<T>(work: () => T): T {
    try {
      return work();
    } catch (cause) {
      throw fileError('write a temporary file in', this.folder, cause);
    }
  }
}
