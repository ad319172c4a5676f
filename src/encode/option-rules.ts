// Validates the params and options that users pass in. Each has a Rule, which also words the error for a wrong value.
import { quote, RFormulaError } from '../errors.js';
import { suggest } from '../formula/suggest.js';

/** What a param or an option accepts. */
export interface Rule {
  /** Completes the message "x must be ...", as in "true or false". */
  readonly expected: string;
  accepts(value: unknown): boolean;
}

/** Makes a Rule from its description and its test. */
export const rule = (expected: string, accepts: Rule['accepts']): Rule => ({ expected, accepts });
/** Accepts true or false. */
export const BOOLEAN = rule('true or false', (value) => typeof value === 'boolean');
/** Accepts any function. */
export const FUNCTION = rule('a function', (value) => typeof value === 'function');
/** Accepts an `AbortSignal`. It tests the shape, so one from another realm passes. */
export const SIGNAL = rule(
  'an AbortSignal',
  (value) => typeof (value as AbortSignal | null)?.throwIfAborted === 'function',
);

/** Accepts any of two or more strings. */
export function oneOf(...choices: readonly string[]): Rule {
  const quoted = choices.map(quote);
  return rule(`${quoted.slice(0, -1).join(', ')} or ${quoted.at(-1)}`, (value) => choices.includes(value as string));
}

/** Accepts a safe integer that is at least `min`. */
export function wholeNumberFrom(min: number): Rule {
  return rule(`a whole number from ${min} up`, (value) => Number.isSafeInteger(value) && (value as number) >= min);
}

/** Throws `INVALID_PARAM` if the rule does not accept the value. `name` starts the message. */
export function checkValue(name: string, value: unknown, { expected, accepts }: Rule): void {
  if (!accepts(value)) throw new RFormulaError('INVALID_PARAM', `${name} must be ${expected}, not ${quote(value)}.`);
}

/**
 * Validates an object of options, each of which may be undefined. It also throws for an unknown name, because a
 * misspelt option would otherwise be silently ignored. `noun` is what the messages call an option.
 */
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
