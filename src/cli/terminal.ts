// Everything that commands print. Results go to standard output. Notes, errors and progress go to standard error.
import { fstatSync } from 'node:fs';
import { formatCount } from '../errors.js';
import { fileError } from '../io/file-error.js';
import { writeFully } from '../io/node-output.js';

const { stderr, env } = process;
const isTerminal = stderr.isTTY === true && env.TERM !== 'dumb';
const COLOURS = { red: 31, yellow: 33, cyan: 36 } as const;
const CLEAR_LINE = '\r\x1b[K';
const REDRAW_MS = 100;
const BAR_CELLS = 24;

const printedNotes = new Set<string>();
let isBarShown = false;
let lastDrawn = performance.now();

function paint(colour: keyof typeof COLOURS, text: string): string {
  return isTerminal && !env.NO_COLOR ? `\x1b[${COLOURS[colour]}m${text}\x1b[0m` : text;
}

/** Erases the progress bar, if one is shown. */
export function clearProgress(): void {
  if (isBarShown) stderr.write(CLEAR_LINE);
  isBarShown = false;
}

/** Prints a line to standard error. */
export function printStatus(text: string): void {
  clearProgress();
  stderr.write(`${text}\n`);
}

/** Prints a note to standard error, unless the same note has been printed before. */
export function note(text: string): void {
  if (!printedNotes.has(text)) printStatus(`${paint('yellow', 'Note:')} ${text}`);
  printedNotes.add(text);
}

/** Prints an error message to standard error, with its first line in red. */
export function printError(message: string): void {
  printStatus(message.replace(/^.*/, (firstLine) => paint('red', firstLine)));
}

/** Draws the progress bar if standard error is a terminal. Work that ends within REDRAW_MS of startup shows none. */
export function showProgress(
  activity: string,
  done: number,
  total: number | undefined,
  detail = `${formatCount(done)} rows`,
): void {
  if (!isTerminal || performance.now() - lastDrawn < REDRAW_MS) return;
  lastDrawn = performance.now();
  const share = total ? Math.min(1, done / total) : undefined;
  const filled = Math.round((share ?? 0) * BAR_CELLS);
  const bar =
    share === undefined
      ? ''
      : `${'█'.repeat(filled)}${'░'.repeat(BAR_CELLS - filled)} ${String(Math.floor(100 * share)).padStart(3)}%  `;
  // A line that wrapped could not be cleared.
  const line = `${activity.padEnd(9)}${bar}${detail}`.slice(0, (stderr.columns || 80) - 1);
  stderr.write(CLEAR_LINE + line.replace(/█+/, (cells) => paint('cyan', cells)));
  isBarShown = true;
}

/** Prints a line to standard output. */
export function print(text: string): void {
  clearProgress();
  const line = Buffer.from(`${text}\n`);
  if (!wroteToFile(line)) process.stdout.write(line);
}

/**
 * Writes to standard output if that is a regular file, and returns whether it is. Node's own stream does not notice
 * when a write stores only some of its bytes, as the one that fills a disk does.
 */
function wroteToFile(bytes: Uint8Array): boolean {
  const { fd } = process.stdout;
  try {
    if (!fstatSync(fd).isFile()) return false;
    writeFully(fd, bytes);
    return true;
  } catch (cause) {
    throw fileError('write', 'standard output', cause);
  }
}

/** Writes bytes to standard output, and resolves once they are written. */
export async function writeStdout(bytes: Uint8Array): Promise<void> {
  if (wroteToFile(bytes)) return;
  if (process.stdout.isTTY) clearProgress();
  // A failed write never settles. It also emits an error event, on which `runCommand` ends the process.
  return new Promise((resolve) => process.stdout.write(bytes, (error) => error || resolve()));
}
