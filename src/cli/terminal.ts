// All that goes to standard error: notes, refusals, and progress.
import { formatCount } from '../errors.js';
import { inFlags } from './advice.js';

const { stderr, env } = process;
const isTerminal = stderr.isTTY === true && env.TERM !== 'dumb';
const COLOURS = { red: 31, yellow: 33, cyan: 36 } as const;
const CLEAR_LINE = '\r\x1b[K';
const REDRAW_MS = 100;
const BAR_CELLS = 24;

const said = new Set<string>();
let isBarShown = false;
let lastDrawn = performance.now();

function paint(colour: keyof typeof COLOURS, text: string): string {
  return isTerminal && !env.NO_COLOR ? `\x1b[${COLOURS[colour]}m${text}\x1b[0m` : text;
}

export function clearProgress(): void {
  if (isBarShown) stderr.write(CLEAR_LINE);
  isBarShown = false;
}

export function say(text: string): void {
  clearProgress();
  stderr.write(`${text}\n`);
}

export function note(text: string): void {
  if (!said.has(text)) say(`${paint('yellow', 'Note:')} ${inFlags(text)}`);
  said.add(text);
}

export function refuse(message: string): void {
  say(inFlags(message).replace(/^.*/, (firstLine) => paint('red', firstLine)));
}

/** Draws on a terminal only, and not for work that is over at once. */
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

/** To standard output. */
export function print(text: string): void {
  clearProgress();
  process.stdout.write(`${text}\n`);
}

/** Data, to standard output. */
export function writeOut(bytes: Uint8Array): Promise<void> {
  if (process.stdout.isTTY) clearProgress();
  // A failure also comes as an event, on which the program ends the process.
  return new Promise((resolve) => process.stdout.write(bytes, (error) => error || resolve()));
}
