import { checkOptions, checkValue, type Rule, rule } from '../encode/options.js';
import { RFormulaError } from '../errors.js';

export interface Param<T> {
  readonly doc: string;
  readonly rule: Rule;
  readonly default?: T;
}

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
    /** Only those that were set. */
    readonly values: Partial<P> = {},
  ) {}

  get<Name extends keyof P & string>(name: Name): P[Name] {
    const value = this.values[name] ?? this.table[name].default;
    if (value !== undefined) return value as P[Name];
    const setter = `set${name[0].toUpperCase()}${name.slice(1)}`;
    throw new RFormulaError('INVALID_PARAM', `${name} is not set. Pass it to the constructor, or call ${setter}.`);
  }

  /** For a param that may stay unset. */
  find<Name extends keyof P & string>(name: Name): P[Name] | undefined {
    return structuredClone(this.values[name]);
  }

  set<Name extends keyof P & string>(name: Name, value: P[Name]): Params<P> {
    checkValue(name, value, this.table[name].rule);
    return new Params(this.table, { ...this.values, [name]: structuredClone(value) });
  }

  with(extra: Partial<P> | undefined): Params<P> {
    checkOptions(extra, Object.fromEntries(this.entries().map(([name, param]) => [name, param.rule])), 'param');
    const given = Object.entries(extra ?? {}).filter(([, value]) => value !== undefined);
    return new Params(this.table, { ...this.values, ...structuredClone(Object.fromEntries(given)) });
  }

  /** With the defaults filled in, so that a saved stage does not depend on the defaults of a later release. */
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
