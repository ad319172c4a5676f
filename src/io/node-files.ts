// Opens a path in Node as sources of bytes. The path can be a file, a pipe, or a folder of part files.
import { createReadStream, type Stats } from 'node:fs';
import { open, readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { allocate, printable, RFormulaError } from '../errors.js';
import { type ByteSource, type RandomAccess, sourceOfRandomAccess, sourceOfStream } from './bytes.js';
import type { SourceFile } from './host.js';
import { quotePath } from './sources.js';

/** Plain wording for the system's common error codes. */
const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  EACCES: 'permission is denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of the path is not a folder',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file would be too large',
  EROFS: 'the file system is read-only',
};
const MAX_READ_BYTES = 2 ** 30;

type Action = 'read' | 'write' | `${'read' | 'write'} a temporary file in`;

/** Wraps a system error in a BAD_FILE error that names the path. An RFormulaError is returned unchanged. */
export function fileError(action: Action, path: string, cause: unknown): RFormulaError {
  if (cause instanceof RFormulaError) return cause;
  const { code = '', message } = cause as NodeJS.ErrnoException;
  return new RFormulaError('BAD_FILE', `Cannot ${action} ${quotePath(path)}: ${REASONS[code] ?? printable(message)}.`, {
    cause,
  });
}

/** Returns a handler for a promise's `catch` that throws `fileError`. */
export function throwFileError(action: Action, path: string): (cause: unknown) => never {
  return (cause) => {
    throw fileError(action, path, cause);
  };
}

/** Lists the files that a path stands for. It reads none of their content yet. */
export async function filesAtPath(path: string): Promise<SourceFile[]> {
  const stats = await stat(path).catch(throwFileError('read', path));
  if (stats.isFile()) return [{ bytes: sourceOfRandomAccess(randomAccessOfFile(path, stats), quotePath(path)) }];
  // A pipe or a device has no size and cannot seek, so it is read as a stream.
  if (!stats.isDirectory()) return [{ bytes: sourceOfPipe(createReadStream(path), path) }];
  const files = await partFiles(path, new Map(), []).catch(throwFileError('read', path));
  if (files.length > 0) return files;
  throw fileError('read', path, new Error('it is a folder with no data files in it'));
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

/**
 * Lists a folder's data files as Spark does: it skips hidden and empty files, and each `name=value` folder adds a
 * column. `ancestors` holds the real paths of the enclosing folders, to detect a loop of links.
 */
async function partFiles(folder: string, partition: Map<string, string>, ancestors: string[]): Promise<SourceFile[]> {
  const real = await realpath(folder);
  if (ancestors.includes(real)) throw fileError('read', folder, new Error('it links to a folder that holds it'));
  const names = await readdir(folder);
  if (names.includes('_delta_log')) {
    const message = `${quotePath(folder)} is a Delta table, whose folder also holds deleted rows. Export it as Parquet first.`;
    throw new RFormulaError('UNSUPPORTED', message);
  }
  const files: SourceFile[] = [];
  for (const name of names.filter((entry) => !/^(\.|_[^=]*$)/.test(entry)).sort(compareNaturally)) {
    const path = join(folder, name);
    const stats = await stat(path).catch(throwFileError('read', path));
    if (stats.isDirectory()) {
      const [, column, value] = /^([^=]+)=(.*)$/s.exec(name) ?? [];
      const deeper = column ? new Map([...partition, [unescapePath(column), unescapePath(value)]]) : partition;
      for (const file of await partFiles(path, deeper, [...ancestors, real])) files.push(file);
    } else if (stats.size > 0) {
      files.push({ bytes: sourceOfRandomAccess(randomAccessOfFile(path, stats), quotePath(path)), partition });
    }
  }
  return files;
}

function unescapePath(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString());
}

/** Compares names with their digits as numbers, so that `part-2` comes before `part-10`. */
function compareNaturally(a: string, b: string): number {
  const [first, second] = [a, b].map((name) => name.replace(/\d+/g, (digits) => digits.padStart(20, '0')));
  return first < second ? -1 : Number(first > second);
}
