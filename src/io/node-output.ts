// Writing so that a failure leaves the old file and no partial one.
import { closeSync, openSync, rmSync, unlinkSync, writeSync } from 'node:fs';
import { type FileHandle, link, lstat, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { RFormulaError } from '../errors.js';
import { withCleanUp } from './interrupts.js';
import { failsTo, fileError } from './node-files.js';
import { quotePath } from './sources.js';

const FLUSH_MS = 20;
const MAX_WRITE_BYTES = 2 ** 30;

/** A hidden name beside another path. It need not be hard to guess, as a file is made only where none is. */
export function temporaryPath(beside: string): string {
  const unique = `${process.pid}-${Math.random().toString(36).slice(2)}`;
  return join(dirname(beside), `.${basename(beside).slice(0, 48)}.${unique}.tmp`);
}

/** Gives `work` an unused path beside another, and then removes whatever is there, even if the process is ended. */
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

/** Writes all the bytes at a position, or without one after the last. */
export function writeFully(fd: number, bytes: Uint8Array, position?: number): void {
  for (let done = 0; done < bytes.length; ) {
    const length = Math.min(MAX_WRITE_BYTES, bytes.length - done);
    done += writeSync(fd, bytes, done, length, position === undefined ? null : position + done);
  }
}

export function alreadyExists(path: string): RFormulaError {
  return new RFormulaError(
    'FILE_EXISTS',
    `${quotePath(path)} already exists. Choose another path, or set overwrite to replace it.`,
  );
}

/** Refuses at once what `writeAtomically` would refuse after the work. */
export async function checkWritable(path: string, overwrite: boolean): Promise<void> {
  const old = await stat(path).catch(() => undefined);
  if (old?.isDirectory()) throw fileError('write', path, { code: 'EISDIR' });
  if (old?.isFile() && !overwrite) throw alreadyExists(path);
  if (!old) await stat(dirname(path)).catch(failsTo('write', path));
}

/** Writes beside the target and then renames. A device or a pipe is written to directly. */
export async function writeAtomically(
  path: string,
  overwrite: boolean,
  write: (file: FileHandle) => Promise<void>,
): Promise<void> {
  await checkWritable(path, overwrite);
  const old = await stat(path).catch(() => undefined);
  const opened = async (name: string, flags: string): Promise<FileHandle> =>
    open(name, flags).catch(failsTo('write', path));
  if (old && !old.isFile()) {
    const device = await opened(path, 'w');
    return write(device).finally(() => device.close());
  }
  // A link keeps pointing at the file, and the file keeps its permissions.
  const target = old ? await realpath(path) : path;
  await withTemporary(target, async (temporary) => {
    const file = await opened(temporary, 'wx');
    try {
      if (old) await file.chmod(old.mode).catch(() => {});
      await whileFlushing(file, () => write(file), failsTo('write', path));
      await file.sync().catch(failsTo('write', path));
    } finally {
      await file.close().catch(failsTo('write', path));
    }
    await (overwrite ? rename(temporary, target) : moveIfAbsent(temporary, target)).catch(failsTo('write', path));
  });
}

/** Has the disk take the bytes during long work, so that little is left to wait for at its end. */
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
  // The system reports a lost write only once.
  await flushed.catch(fail);
}

async function moveIfAbsent(from: string, to: string): Promise<void> {
  try {
    // Unlike a rename, a link fails if the name is taken, with no gap between the check and the move.
    await link(from, to);
  } catch {
    if (await lstat(to).catch(() => undefined)) throw alreadyExists(to);
    // Some file systems have no links.
    await rename(from, to);
  }
}
