// The command's wording of advice, in terms of flags. It is here because the command's workers need it too.
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import { useWording, type Wording } from '../advice.js';
import { printable } from '../errors.js';

/** The key under which a worker learns that the command started it. */
const USES_FLAGS = 'rformula.usesFlags';

/** Turns an option's name into its flag's name: `handleInvalid` becomes `handle-invalid`. */
export function kebabCase(name: string): string {
  return name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

const FLAG_WORDING: Wording = {
  optionName: (option) => `--${kebabCase(option)}`,
  setOption(option, value = true) {
    if (typeof value === 'boolean') return `add --${value ? '' : 'no-'}${kebabCase(option)}`;
    return addFlag(kebabCase(option), typeof value === 'object' ? listItem(value.join('=')) : String(value));
  },
  askForColumn: (column) => `To carry it along, ${addFlag('keep', listItem(column))}`,
  askForTraining: (kind) => `${kind === 'regressor' ? 'add' : 'leave out'} --regress`,
};

/** Words advice as flags, on this thread and on the workers that it starts. */
export function useFlagWording(): void {
  useWording(FLAG_WORDING);
  setEnvironmentData(USES_FLAGS, true);
}

/** Makes a worker word its advice as the thread that started it does. */
export function inheritWording(): void {
  if (getEnvironmentData(USES_FLAGS)) useWording(FLAG_WORDING);
}

/** Advises a flag with a value, which is quoted so that it can be pasted into a shell. */
function addFlag(flag: string, value: string): string {
  const word = /^(?!\.$)[\w=./-]+$/.test(value) ? value : `'${printable(value).replaceAll("'", "'\\''")}'`;
  return `add --${flag}${value.startsWith('-') ? '=' : ' '}${word}`;
}

/** Quotes one item of a flag's comma-separated list. */
function listItem(text: string): string {
  return /[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
