// A stage's params, as in Spark ML: named settings, each with a rule, a description and perhaps a default.

import type { Rule } from '../encode/option-rules.js';
import { checkOptions, checkValue, rule } from '../encode/option-rules.js';
import { RFormulaError } from '../errors.js';

/** The description of one param. */
export interface Param<T> {
  /** Its meaning, for `explainParams` and the command's help. */
  readonly doc: string;
  /** Which values it takes. */
  readonly rule: Rule;
  readonly default?: T;
}

/** A description for each param of `P`. */
export type ParamTable<P> = { readonly [Name in keyof P]-?: Param<P[Name]> };

export const TEXT = rule('a string', (value) => typeof value === 'string');
const UID_DIGITS = 12;

/** A uid in Spark's style, such as `rFormula_94aa188fded9`. It need only differ from others, not be hard to guess. */
export function newUid(prefix: string): string {
  const digits = Math.floor(Math.random() * 16 ** UID_DIGITS).toString(16);
  return `${prefix}_${digits.padStart(UID_DIGITS, '0')}`;
}

/** The values of a stage's params, each checked when it was set. Immutable. */
export class Params<P extends object> {
  constructor(
    private readonly table: ParamTable<P>,
    /** The params that were set, without the defaults. */
    readonly values: Partial<P> = {},
  ) {}

  /** The value that was set, or else the default. It throws if there is neither. */
  get<Name extends keyof P & string>(name: Name): P[Name] {
    const value = this.values[name] ?? this.table[name].default;
    if (value !== undefined) return value as P[Name];
    const setter = `set${name[0].toUpperCase()}${name.slice(1)}`;
    throw new RFormulaError('INVALID_PARAM', `${name} is not set. Pass it to the constructor, or call ${setter}.`);
  }

  /** A copy of the value that was set, if any. It is for a param that has no default. */
  find<Name extends keyof P & string>(name: Name): P[Name] | undefined {
    return structuredClone(this.values[name]);
  }

  /** New params, with this one set. */
  set<Name extends keyof P & string>(name: Name, value: P[Name]): Params<P> {
    checkValue(name, value, this.table[name].rule);
    return new Params(this.table, { ...this.values, [name]: structuredClone(value) });
  }

  /** New params, with all of `extra` set. It throws on an unknown name, and ignores an undefined value. */
  with(extra: Partial<P> | undefined): Params<P> {
    checkOptions(extra, Object.fromEntries(this.entries().map(([name, param]) => [name, param.rule])), 'param');
    const given = Object.entries(extra ?? {}).filter(([, value]) => value !== undefined);
    return new Params(this.table, { ...this.values, ...structuredClone(Object.fromEntries(given)) });
  }

  /** All the values, with the defaults filled in. Stages save these, so that a later release may change a default. */
  all(): P {
    const defaults = this.entries().filter(([, param]) => param.default !== undefined);
    return structuredClone({
      ...Object.fromEntries(defaults.map(([name, param]) => [name, param.default])),
      ...this.values,
    }) as P;
  }

  names(): string[] {
    return Object.keys(this.table);
  }

  /** One line for each param, in Spark's form. */
  explain(): string {
    const lines = this.entries().map(([name, param]) => {
      const current = this.values[name as keyof P];
      const states = [
        ...(param.default === undefined ? [] : [`default: ${param.default}`]),
        ...(current === undefined ? [] : [`current: ${current}`]),
      ];
      return `${name}: ${param.doc} (${states.join(', ') || 'undefined'})`;
    });
    return lines.sort().join('\n');
  }

  private entries(): [string, Param<unknown>][] {
    return Object.entries(this.table);
  }
}

/** Splits a constructor's argument into a checked uid and the params. */
export function takeUid<P>(
  given: (Partial<P> & { uid?: string }) | undefined,
  prefix: string,
): [string, Partial<P> | undefined] {
  if (typeof given !== 'object' || given === null || Array.isArray(given)) return [newUid(prefix), given];
  const { uid = newUid(prefix), ...params } = given;
  checkValue('uid', uid, TEXT);
  return [uid, params as Partial<P>];
}
