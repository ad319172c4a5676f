import type { Layout, Matrix } from '../columns/matrix.js';
import { quote, RFormulaError } from '../errors.js';
import { suggest } from '../formula/suggest.js';
import type { Dtype } from '../kernel/output-window.js';

/** How to lay a matrix out. */
export interface EncodeOptions<L extends Layout = Layout, D extends Dtype = Dtype> {
  /** `'dense'` by default. */
  layout?: L;
  /** For dense output only; `'row'` by default. */
  order?: 'row' | 'column';
  /** Values are computed in float64, the default, and rounded once. */
  dtype?: D;
  /** An earlier result, whose buffers are written over if they fit. Fresh memory can cost more than the encoding. */
  out?: Matrix;
}

/** How to stream matrices. */
export interface BatchOptions {
  /** The most source rows in one batch. By default it follows the width. */
  batchRows?: number;
  /** When true, a batch is valid only until the next one is asked for. */
  reuse?: boolean;
  /** Aborting ends the stream with the signal's reason. */
  signal?: AbortSignal;
  /** Hears the count of source rows done, after each batch. */
  onProgress?: (rowsDone: number) => void;
}

/** What a param or an option accepts. */
export interface Rule {
  readonly expected: string;
  accepts(value: unknown): boolean;
}

export const rule = (expected: string, accepts: Rule['accepts']): Rule => ({ expected, accepts });
export const BOOLEAN = rule('true or false', (value) => typeof value === 'boolean');
export const FUNCTION = rule('a function', (value) => typeof value === 'function');
export const SIGNAL = rule(
  'an AbortSignal',
  (value) => typeof (value as AbortSignal | null)?.throwIfAborted === 'function',
);

export function oneOf(...choices: readonly string[]): Rule {
  const quoted = choices.map(quote);
  return rule(`${quoted.slice(0, -1).join(', ')} or ${quoted.at(-1)}`, (value) => choices.includes(value as string));
}

export function wholeNumberFrom(least: number): Rule {
  return rule(`a whole number from ${least} up`, (value) => Number.isSafeInteger(value) && (value as number) >= least);
}

export function checkValue(name: string, value: unknown, { expected, accepts }: Rule): void {
  if (!accepts(value)) throw new RFormulaError('INVALID_PARAM', `${name} must be ${expected}, not ${quote(value)}.`);
}

/** Refuses a wrong value, and an unknown name too: a misspelt option would otherwise do nothing, silently. */
export function checkOptions(options: unknown, rules: Readonly<Record<string, Rule>>, noun = 'option'): void {
  if (options === undefined) return;
  checkValue(
    `The ${noun}s`,
    options,
    rule('an object', () => typeof options === 'object' && options !== null && !Array.isArray(options)),
  );
  for (const [name, value] of Object.entries(options as object)) {
    if (!Object.hasOwn(rules, name)) {
      const names = Object.keys(rules);
      const advice = suggest(name, names) || ` The ${noun}s are ${names.join(', ')}.`;
      throw new RFormulaError('INVALID_PARAM', `There is no ${noun} ${quote(name)}.${advice}`);
    }
    if (value !== undefined) checkValue(name, value, rules[name]);
  }
}

const ENCODE_RULES = {
  layout: oneOf('dense', 'csr', 'csc'),
  order: oneOf('row', 'column'),
  dtype: oneOf('float64', 'float32'),
  out: rule('a matrix that encode returned', (value) => ArrayBuffer.isView((value as Matrix | null)?.values)),
};

const BATCH_RULES = {
  ...ENCODE_RULES,
  batchRows: wholeNumberFrom(1),
  reuse: BOOLEAN,
  signal: SIGNAL,
  onProgress: FUNCTION,
};

export function checkEncodeOptions(options: EncodeOptions | undefined): void {
  checkOptions(options, ENCODE_RULES);
}

export function checkBatchOptions(options: (EncodeOptions & BatchOptions) | undefined): void {
  checkOptions(options, BATCH_RULES);
}
