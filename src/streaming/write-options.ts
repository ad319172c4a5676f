// The options that `transformFile` and `writeTable` share, and the rules that check them.

import type { Rule } from '../encode/option-rules.js';
import { BOOLEAN, oneOf, rule, wholeNumberFrom } from '../encode/option-rules.js';
import { RFormulaError } from '../errors.js';
import { quotePath } from '../io/sources.js';
import { type FormatName, formatOfPath } from '../io/write/format-names.js';
import { MAX_WORKERS } from '../parallel/worker-set.js';

/** How to write a file. */
export interface WriteOptions {
  /**
   * The format: `'csv'`, `'tsv'`, `'jsonl'`, `'arrow'`, `'arrows'`, `'parquet'`, `'libsvm'`, `'npy'` or `'npz'`.
   * By default the path's extension gives it. A path that ends in `.gz` is compressed.
   */
  to?: string;
  /** Whether a file that exists is replaced; false by default. */
  overwrite?: boolean;
}

/** The values of the `vectors` option and the `--vectors` flag. */
export const VECTORS_OPTIONS = ['auto', 'dense', 'sparse', 'spark'] as const;
export type VectorsOption = (typeof VECTORS_OPTIONS)[number];

/** The rule for the `threads` option and the `--threads` flag. */
export const THREADS: Rule = rule(
  `a whole number from 1 to ${MAX_WORKERS}`,
  (value) => wholeNumberFrom(1).accepts(value) && Number(value) <= MAX_WORKERS,
);

/** The rules for WriteOptions, given the formats that the caller can write. */
export const writeRules = (choices: readonly FormatName[]): Record<keyof WriteOptions, Rule> => ({
  to: oneOf(...choices),
  overwrite: BOOLEAN,
});

/** Returns the format from `to`, or else from the path's extension. Check the options with `writeRules` first. */
export function chosenFormat(path: string, { to }: WriteOptions, choices: readonly FormatName[]): FormatName {
  const format = (to as FormatName | undefined) ?? formatOfPath(path, choices);
  if (format) return format;
  const message = `The extension of ${quotePath(path)} names no format. Use one of ${choices.join(', ')}, or set the option "to".`;
  throw new RFormulaError('INVALID_PARAM', message);
}
