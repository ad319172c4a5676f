// Writes files in Node so that a failure leaves the old file in place and no partial one, and makes temporary files.
import { closeSync, openSync, rmSync, unlinkSync, write, writeSync } from 'node:fs';
import { type FileHandle, link, lstat, open, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { setOption } from '../advice.js';
import { RFormulaError } from '../errors.js';
import { fileError, throwFileError } from './file-error.js';
import { withCleanUp } from './interrupts.js';
import { followLinks, type OutputPath } from './output-path.js';
import { quotePath } from './sources.js';

const FLUSH_MS = 20;
const MAX_WRITE_BYTES = 2 ** 30;

/** A file that is open for writing. Its errors name its path. */
export interface OutputFile {
  /** Appends all the bytes. */
  write(bytes: Uint8Array): Promise<void>;
  /** Writes at a position, without changing where `write` continues. Undefined for a pipe or a device. */
  readonly writeAt?: (bytes: Uint8Array, position: number) => Promise<void>;
}

/** Whether a path's name asks for gzip. */
export const isGzipPath = (path: string): boolean => /\.gz$/i.test(path);

/**
 * Returns a hidden path in the same folder as `beside`. It need not be hard to guess, since files are created there
 * only if none exists.
 */
export function temporaryPath(beside: string): string {
  const unique = `${process.pid}-${Math.random().toString(36).slice(2)}`;
  return join(dirname(beside), `.${basename(beside).slice(0, 48)}.${unique}.tmp`);
}

/**
 * Calls `work` with an unused path next to `beside`, and then removes whatever is there, even if the process is ended.
 */
export function withTemporary<T>(beside: string, work: (path: string) => Promise<T>): Promise<T> {
  const path = temporaryPath(beside);
  return withCleanUp(
    () => rmSync(path, { force: true, recursive: true }),
    () => work(path).finally(() => rm(path, { force: true, recursive: true }).catch(() => {})),
  );
}

/** Opens a new file and at once removes its name, so that the system frees it however the process ends. */
export function openUnnamedFile(folder: string): number {
  const path = temporaryPath(join(folder, 'rformula'));
  const fd = openSync(path, 'wx+', 0o600);
  try {
    unlinkSync(path);
    return fd;
  } catch (error) {
    closeSync(fd);
    throw error;
  }
}

/** Writes all the bytes, at `position` or else at the file's current position. One system call may write only some. */
export function writeFully(fd: number, bytes: Uint8Array, position?: number): void {
  for (let done = 0; done < bytes.length; ) {
    const length = Math.min(MAX_WRITE_BYTES, bytes.length - done);
    done += writeSync(fd, bytes, done, length, position === undefined ? null : position + done);
  }
}

/** Returns the error for a path that is taken when `overwrite` is not set. */
export function fileExistsError(path: string): RFormulaError {
  return new RFormulaError(
    'FILE_EXISTS',
    `${quotePath(path)} already exists. Choose another path, or ${setOption('overwrite')} to replace it.`,
  );
}

/**
 * Throws if the path is a folder, is a file that may not be replaced, lies in a missing folder, or names a compression
 * that is not written. Call it to fail before long work.
 */
export async function checkWritable(path: string, overwrite: boolean): Promise<OutputPath> {
  const [compression] = /\.(zst|bz2|xz|lz4)$/i.exec(path) ?? [];
  if (compression) {
    const message = `Cannot write ${quotePath(path)}: ${compression} is not written. For a compressed file, end its name in .gz.`;
    throw new RFormulaError('UNSUPPORTED', message);
  }
  const followed = await followLinks(path).catch(throwFileError('write', path));
  if (followed.fd !== undefined) return followed;
  const old = await stat(path).catch(() => undefined);
  if (old?.isDirectory()) throw fileError('write', path, { code: 'EISDIR' });
  if (old?.isFile() && !overwrite) throw fileExistsError(path);
  if (!old) await stat(dirname(followed.target)).catch(throwFileError('write', path));
  return followed;
}

/**
 * Lets `fill` write a temporary file, and then renames that to `path`, or to where its links lead. A device, a pipe or
 * an open descriptor is written to directly.
 */
export async function writeAtomically(
  path: string,
  overwrite: boolean,
  fill: (file: OutputFile) => Promise<void>,
): Promise<void> {
  const { target, fd } = await checkWritable(path, overwrite);
  if (fd !== undefined) return fill(streamOutput(fd, path));
  const old = await stat(path).catch(() => undefined);
  const opened = async (name: string, flags: string): Promise<FileHandle> =>
    open(name, flags).catch(throwFileError('write', path));
  if (old && !old.isFile()) {
    const device = await opened(path, 'w');
    return fill(streamOutput(device.fd, path)).finally(() => device.close());
  }
  await withTemporary(target, async (temporary) => {
    const file = await opened(temporary, 'wx');
    try {
      // The new file gets the old one's permissions.
      if (old) await file.chmod(old.mode).catch(() => {});
      await whileFlushing(file, () => fill(regularOutput(file.fd, path)), throwFileError('write', path));
      await file.sync().catch(throwFileError('write', path));
    } finally {
      await file.close().catch(throwFileError('write', path));
    }
    await (overwrite ? rename(temporary, target) : moveIfAbsent(temporary, target)).catch(
      throwFileError('write', path),
    );
  });
}

/**
 * Writes to a regular file. It does so synchronously because this thread also encodes, so an asynchronous write would
 * only complete after the thread's next task.
 */
function regularOutput(fd: number, path: string): OutputFile {
  const writeAt = async (bytes: Uint8Array, position?: number): Promise<void> => {
    try {
      writeFully(fd, bytes, position);
    } catch (cause) {
      throw fileError('write', path, cause);
    }
  };
  return { write: writeAt, writeAt };
}

/** Writes without seeking. It does so asynchronously, because a pipe can block a write for any length of time. */
function streamOutput(fd: number, path: string): OutputFile {
  const writeSome = async (bytes: Uint8Array): Promise<number> => {
    try {
      return (await promisify(write)(fd, bytes.subarray(0, MAX_WRITE_BYTES))).bytesWritten;
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code !== 'EAGAIN') throw fileError('write', path, cause);
      // A pipe that was inherited may be non-blocking, and is full.
      return new Promise((resolve) => setTimeout(resolve, 1, 0));
    }
  };
  return {
    async write(bytes) {
      for (let done = 0; done < bytes.length; ) done += await writeSome(bytes.subarray(done));
    },
  };
}

/** Runs `work` while flushing the file to disk in the background, so that the final sync has little to wait for. */
async function whileFlushing(
  file: FileHandle,
  work: () => Promise<void>,
  fail: (cause: unknown) => never,
): Promise<void> {
  let flushed = Promise.resolve();
  let isIdle = true;
  const timer = setInterval(() => {
    if (!isIdle) return;
    isIdle = false;
    flushed = file.datasync().then(() => {
      isIdle = true;
    });
    flushed.catch(() => {});
  }, FLUSH_MS);
  await work().finally(() => clearInterval(timer));
  // The system reports a failed write only once, so the final sync would not repeat this error.
  await flushed.catch(fail);
}

async function moveIfAbsent(from: string, to: string): Promise<void> {
  try {
    // Unlike a rename, a link fails if the name is taken, with no gap between the check and the move.
    await link(from, to);
  } catch {
    if (await lstat(to).catch(() => undefined)) throw fileExistsError(to);
    // Some file systems have no links.
    await rename(from, to);
  }
}
