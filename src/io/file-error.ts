// Words the errors of the file system.
import { printable, RFormulaError } from '../errors.js';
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
