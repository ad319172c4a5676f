// What a function of formulas is written against: its definition, and the arguments of one call to it.
import { quote, type RFormulaError, type RFormulaErrorCode, type Span } from '../errors.js';
import type { Dialect } from '../formula/resolver.js';
import { suggest } from '../formula/suggest.js';
import type { Call, Constant, Operand } from '../formula/tree.js';
import { constantsOf } from './constants.js';
import type { LearnedState, StatefulTransform } from './stateful-transform.js';
import type { NumberValue, OperandValue, SingleValue, TextValue } from './values.js';

/** One entry in the table of functions. */
export interface FunctionDefinition {
  /** The names of the parameters, in R's order. `...` takes all the remaining arguments that have no name. */
  readonly params: readonly string[];
  /** Whether the function exists only in dialect `r`. */
  readonly isROnly?: boolean;
  /** Checks the arguments of one call, and returns the value that computes it. */
  make(call: Arguments): OperandValue;
}

/** The part of the compiler that functions use to compile their arguments. */
export interface CompileContext {
  readonly dialect: Dialect;
  /** Compiles an operand of any type. */
  valueOf(node: Operand): OperandValue;
  /** Compiles an operand, unless its `value` is given. Throws unless it is one number, boolean or date for each row. */
  numbersOf(node: Operand, value?: OperandValue): NumberValue;
  /**
   * Declares that one mention of a text column works on dates too. Later data may hold dates in a column for which all
   * mentions do, if at least one of them `parses` it as dates.
   */
  allowDates(column: string, parses: boolean): void;
  /** Returns the factor that a compiled operand declares, if it is the name of a dictionary column in dialect `r`. */
  dictionaryOf(node: Operand): TextValue | undefined;
  /** Creates an error that points into the formula. */
  error(code: RFormulaErrorCode, message: string, span: Span): RFormulaError;
}

/** A call's arguments, matched to the function's parameters as in R: by name, by a prefix of a name, or by position. */
export class Arguments {
  /** The arguments that `...` took. */
  readonly rest: Operand[] = [];
  private readonly given = new Map<string, Operand>();

  /**
   * @param learn Returns what fitting learned for this call. If that is not known yet, it registers the transform for
   * fitting and returns undefined.
   */
  constructor(
    readonly call: Call,
    params: readonly string[],
    readonly context: CompileContext,
    readonly learn: <Sample, Result extends LearnedState>(
      transform: StatefulTransform<Sample, Result>,
    ) => Result | undefined,
  ) {
    const named = params.filter((param) => param !== '...');
    for (const { name, value } of call.args) {
      if (!name) continue;
      const matches = named.includes(name.name) ? [name.name] : named.filter((param) => param.startsWith(name.name));
      if (matches.length !== 1 || this.given.has(matches[0])) {
        const advice = suggest(name.name, named) || ` Its arguments are ${params.join(', ')}.`;
        const problem =
          matches.length === 1
            ? `has the argument ${quote(matches[0])} twice.`
            : `has no argument ${quote(name.name)}.${advice}`;
        throw context.error('FORMULA_SYNTAX', `${call.name}() ${problem}`, name.span);
      }
      this.given.set(matches[0], value);
    }
    for (const { name, value } of call.args) {
      if (name) continue;
      const param = params.find((free) => !this.given.has(free));
      if (param === '...') this.rest.push(value);
      else if (param) this.given.set(param, value);
      else
        throw context.error(
          'FORMULA_SYNTAX',
          `${call.name}() has too many arguments. It takes ${params.join(', ')}.`,
          value.span,
        );
    }
  }

  /** Returns an optional argument's syntax node, or undefined if it is absent or `NULL`. */
  find(param: string): Operand | undefined {
    const node = this.given.get(param);
    return node?.kind === 'name' && node.name === 'NULL' ? undefined : node;
  }

  /** Returns a required argument's syntax node, and throws if it is absent. */
  node(param: string): Operand {
    const node = this.given.get(param);
    if (node) return node;
    throw this.error(`needs the argument ${quote(param)}.`);
  }

  /** Compiles a required argument of any type. */
  value(param: string): OperandValue {
    return this.context.valueOf(this.node(param));
  }

  /** Compiles a required argument that gives one value for each row, of any type. */
  single(param: string): SingleValue {
    const value = this.value(param);
    if (value.type === 'basis') throw this.error('takes one column, not several.', 'COLUMN_TYPE');
    return value;
  }

  /** Compiles a required argument that must be numeric. */
  numbers(param: string): NumberValue {
    return this.context.numbersOf(this.node(param));
  }

  /**
   * Evaluates a constant argument, such as `c(1, 2)`. Returns undefined if it is absent.
   *
   * @param expected Describes the valid values, for the error that is thrown unless `accepts` returns true.
   */
  constants(param: string, expected: string, accepts: (values: Constant[]) => boolean): Constant[] | undefined {
    const node = this.find(param);
    const values = node && constantsOf(node);
    if (!node || (values && accepts(values))) return values;
    throw this.context.error('FORMULA_SYNTAX', `In ${this.call.name}(), ${param} must be ${expected}.`, node.span);
  }

  /** Reads an optional TRUE or FALSE. */
  flag(param: string, defaultValue: boolean): boolean {
    const values = this.constants(
      param,
      'TRUE or FALSE',
      ({ length, 0: first }) => length === 1 && typeof first === 'boolean',
    );
    return (values?.[0] ?? defaultValue) as boolean;
  }

  /** Reads an optional text in quotes. */
  text(param: string): string | undefined {
    const isText = ({ length, 0: first }: Constant[]): boolean => length === 1 && typeof first === 'string';
    return this.constants(param, 'text in quotes', isText)?.[0] as string | undefined;
  }

  /** Reads an optional whole number from `min` to `max`. */
  count(param: string, min: number, max: number): number | undefined {
    const isInRange = ({ length, 0: first }: Constant[]): boolean =>
      length === 1 && Number.isInteger(first) && Number(first) >= min && Number(first) <= max;
    return this.constants(param, `a whole number from ${min} to ${max}`, isInRange)?.[0] as number | undefined;
  }

  /** Reads a required whole number from `min` to `max`. */
  requiredCount(param: string, min: number, max: number): number {
    const count = this.count(param, min, max);
    if (count === undefined) throw this.error(`needs the argument ${quote(param)}.`);
    return count;
  }

  /** Creates an error about this call. The message is the function's name followed by `problem`. */
  error(problem: string, code: RFormulaErrorCode = 'FORMULA_SYNTAX'): RFormulaError {
    return this.context.error(code, `${this.call.name}() ${problem}`, this.call.span);
  }
}
