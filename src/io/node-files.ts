// Opens a path in Node as sources of bytes. The path can be a file, a pipe, a folder of part files, or a glob.
import { createReadStream, type Stats } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { allocate, pluralize } from '../errors.js';
import { type ByteSource, type RandomAccess, sourceOfRandomAccess, sourceOfStream } from './bytes.js';
import { fileError, throwFileError } from './file-error.js';
import type { SourceFile } from './host.js';
import { isGlob, type Listing, listFolder, listGlob } from './node-listing.js';
import { quotePath } from './sources.js';

const MAX_READ_BYTES = 2 ** 30;

/** Lists the files that a path stands for. It reads none of their content yet. */
export async function filesAtPath(path: string): Promise<SourceFile[]> {
  const fail = (cause: NodeJS.ErrnoException): never => throwFileError('read', cause.path ?? path)(cause);
  // A file may have a name such as `data[1].csv`, so a path is a glob only if nothing has that name.
  const stats = await stat(path).catch((cause) => (isGlob(path) ? undefined : throwFileError('read', path)(cause)));
  if (!stats) return sourcesOf(await listGlob(path).catch(fail), path, 'there is no such file, and none matches it');
  if (stats.isFile()) return [{ bytes: sourceOfRandomAccess(randomAccessOfFile(path, stats), quotePath(path)) }];
  // A pipe or a device has no size and cannot seek, so it is read as a stream.
  if (!stats.isDirectory()) return [{ bytes: sourceOfPipe(createReadStream(path), path) }];
  return sourcesOf(await listFolder(path).catch(fail), path, 'it is a folder with no data files in it');
}

/** Wraps a pipe, such as standard input, as a source whose errors name the path. */
export function sourceOfPipe(pipe: AsyncIterable<Uint8Array>, path: string, name = quotePath(path)): ByteSource {
  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      yield* pipe;
    } catch (cause) {
      throw fileError('read', path, cause);
    }
  }
  return sourceOfStream(chunks(), name);
}

/**
 * Gives random access to a file, without keeping it open between reads. Node's `openAsBlob` does the same, but gets
 * sizes over 4 GiB wrong.
 */
function randomAccessOfFile(path: string, { size, mtimeMs }: Stats): RandomAccess {
  async function read(start: number, end: number, buffer?: Uint8Array): Promise<Uint8Array> {
    const bytes =
      buffer?.subarray(0, end - start) ??
      new Uint8Array(allocate('a part of the file', () => Buffer.allocUnsafeSlow(end - start)).buffer);
    const file = await open(path);
    try {
      let done = 0;
      for (let count = 1; done < bytes.length && count > 0; done += count) {
        count = (await file.read(bytes, done, Math.min(MAX_READ_BYTES, bytes.length - done), start + done)).bytesRead;
      }
      if (done < bytes.length || (await file.stat()).mtimeMs !== mtimeMs)
        throw new Error('it changed while it was read');
      return bytes;
    } finally {
      await file.close();
    }
  }
  return {
    size,
    local: { path, size, mtimeMs },
    read: (...range) => read(...range).catch(throwFileError('read', path)),
  };
}

/** Turns what a folder or a glob holds into sources. The first has the note about the files that were left out. */
function sourcesOf({ files, unfinished }: Listing, path: string, emptiness: string): SourceFile[] {
  const others = unfinished.length > 1 ? ` and ${pluralize(unfinished.length - 1, 'other file')}` : '';
  const leftOut = unfinished[0] && `${quotePath(unfinished[0])}${others}`;
  if (files.length === 0)
    throw fileError('read', path, new Error(emptiness + (leftOut ? `, but for the unfinished ${leftOut}` : '')));
  return files.map(({ path: file, stats, partition }, at) => ({
    bytes: sourceOfRandomAccess(randomAccessOfFile(file, stats), quotePath(file)),
    partition,
    note: at === 0 && leftOut ? `Left out as unfinished, going by the name: ${leftOut}.` : undefined,
  }));
}
