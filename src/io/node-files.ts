import { randomUUID } from 'node:crypto';
import { createReadStream, openAsBlob } from 'node:fs';
import { access, constants, link, lstat, open, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { printable, quote, RFormulaError } from '../errors.js';
import { type Bytes, bytesOfBlob, bytesOfStream, type Source } from './bytes.js';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  EACCES: 'permission is denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of the path is not a folder',
  ENOSPC: 'the disk is full',
};

/** A path is never shortened in a message. */
export const quotePath = (path: string): string => `"${printable(path)}"`;

export function fileError(action: 'read' | 'write', path: string, cause: unknown): RFormulaError {
  if (cause instanceof RFormulaError) return cause;
  const { code = '', message } = cause as NodeJS.ErrnoException;
  return new RFormulaError('BAD_FILE', `Cannot ${action} ${quotePath(path)}: ${REASONS[code] ?? printable(message)}.`, {
    cause,
  });
}

export async function openSource(source: Source): Promise<Bytes> {
  if (typeof source === 'string') return openPath(source);
  if (source instanceof URL) return source.protocol === 'file:' ? openPath(fileURLToPath(source)) : download(source);
  if (source instanceof Blob) return bytesOfBlob(source, 'name' in source ? quote(source.name) : 'the blob');
  if (ArrayBuffer.isView(source)) return bytesOfBlob(new Blob([source as BlobPart]), 'the bytes');
  if (typeof source === 'object' && source !== null && Symbol.asyncIterator in source)
    return bytesOfStream(source, 'the stream');
  throw new RFormulaError(
    'INVALID_PARAM',
    `Expected a path, a URL, bytes, a Blob or a stream, but found ${quote(source)}.`,
  );
}

async function openPath(path: string): Promise<Bytes> {
  try {
    await access(path, constants.R_OK);
    // A pipe has no size and no way back, so it is a stream.
    if (!(await stat(path)).isFile()) return await bytesOfStream(createReadStream(path), quotePath(path));
    return await bytesOfBlob(await openAsBlob(path), quotePath(path));
  } catch (cause) {
    throw fileError('read', path, cause);
  }
}

async function download(url: URL): Promise<Bytes> {
  // The query and the user's name can hold secrets.
  const name = `${url.origin}${url.pathname}`;
  try {
    const response = await fetch(url);
    if (!response.ok || !response.body) throw new Error(`the server answered ${response.status}`);
    return await bytesOfStream(response.body, quotePath(name));
  } catch (cause) {
    throw fileError('read', name, cause);
  }
}

/** Writes beside the target and then renames, so that a failure leaves the old file and no partial one. */
export async function writeAtomically(path: string, text: string, overwrite: boolean): Promise<void> {
  const temporary = join(dirname(path), `.${basename(path).slice(0, 64)}.${randomUUID()}.tmp`);
  try {
    const file = await open(temporary, 'wx');
    try {
      await file.writeFile(text);
      await file.sync();
    } finally {
      await file.close();
    }
    await (overwrite ? rename(temporary, path) : moveIfAbsent(temporary, path));
  } catch (cause) {
    throw fileError('write', path, cause);
  } finally {
    await rm(temporary, { force: true }).catch(() => {});
  }
}

async function moveIfAbsent(from: string, to: string): Promise<void> {
  try {
    // Unlike a rename, a link fails if the name is taken, with no gap between the check and the move.
    await link(from, to);
  } catch {
    if (await lstat(to).catch(() => undefined)) {
      throw new RFormulaError(
        'FILE_EXISTS',
        `${quotePath(to)} already exists. Choose another path, or set overwrite to replace it.`,
      );
    }
    // Some file systems have no links.
    await rename(from, to);
  }
}
