// Finds out what writing to a path really writes to.
import { readlink, realpath } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, resolve, sep } from 'node:path';

/** Where the links of a path end. */
export interface OutputPath {
  /** The path behind the last link. Nothing need exist there. */
  readonly target: string;
  /** Set if the path is a name for a file that this process has open, as `/dev/stdout` is. */
  readonly fd?: number;
}

/** Linux follows as many links before it reports a loop. */
const MAX_LINKS = 40;

/**
 * Follows the links of a path. Unlike `realpath`, it follows a link to a file that does not exist yet, and it stops at
 * an open descriptor: the file behind one belongs to the shell, which may be appending to it.
 */
export async function followLinks(path: string): Promise<OutputPath> {
  let target = path;
  for (let links = 0; links <= MAX_LINKS; links++) {
    const folder = await realpath(dirname(target)).catch(() => resolve(dirname(target)));
    const name = basename(target);
    if (['/dev/fd', `/proc/${process.pid}/fd`].includes(folder) && /^\d+$/.test(name))
      return { target, fd: Number(name) };
    const next = await readlink(target).catch(() => undefined);
    if (next === undefined) return { target: /[\\/]$/.test(target) ? target : join(folder, name) };
    // `join` would cancel a `..` against the name before it, which may itself be a link.
    target = isAbsolute(next) ? next : `${folder}${sep}${next}`;
  }
  throw new Error('its links run in a circle');
}
