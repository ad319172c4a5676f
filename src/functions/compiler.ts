import type { ColumnInfo } from '../columns/column.js';
import { quote, RFormulaError, type RFormulaErrorCode, type Span } from '../errors.js';
import { formulaError } from '../formula/formula-error.js';
import { deparse } from '../formula/r-text.js';
import { type Dialect, needsDialectR } from '../formula/resolver.js';
import { suggest } from '../formula/suggest.js';
import type { Call, Constant, Name, Operand } from '../formula/tree.js';
import { Arguments, type Context } from './arguments.js';
import { chained, signed } from './chains.js';
import { NAMED_CONSTANTS } from './constants.js';
import type { Learned, Lesson } from './lessons.js';
import { FUNCTIONS } from './table.js';
import type { Numbers, Value, Window } from './values.js';

/** A column that a call reads. It is saved in the Spec. */
export interface CallInput {
  /** The formula's spelling, and the data's. */
  readonly name: string;
  readonly column: string;
  readonly type: 'number' | 'boolean' | 'string' | 'null';
}

export interface Scope {
  /** What the spans point into. */
  readonly text: string;
  readonly dialect: Dialect;
  /** By the text of the call that learned it. */
  readonly learned: ReadonlyMap<string, Learned>;
  /** With `isNeeded`, it throws for a name that is no column. */
  describe(name: Name, isNeeded: boolean): ColumnInfo | undefined;
}

export interface CompiledCall {
  readonly value: Value;
  readonly inputs: readonly CallInput[];
  /** False while a function inside it has yet to learn. If only the outermost has, its missing rows are already right. */
  readonly isReadable: boolean;
}

/** Turns calls into values, and collects what their functions have yet to learn. */
export class Compiler implements Context {
  readonly dialect: Dialect;
  /** Those that can be learned now, since all their inputs can be computed. */
  readonly lessons = new Map<string, Lesson>();
  /** Whether there are others too, for a later pass. */
  hasLaterLessons = false;
  private inputs = new Map<string, CallInput>();
  /** The calls met so far that have yet to learn. */
  private readonly waiting: Call[] = [];

  constructor(private readonly scope: Scope) {
    this.dialect = scope.dialect;
  }

  compile(call: Call): CompiledCall {
    const before = this.waiting.length;
    this.inputs = new Map();
    const value = this.valueOf(call);
    return {
      value,
      inputs: [...this.inputs.values()],
      isReadable: this.waiting.slice(before).every((other) => other === call),
    };
  }

  valueOf(node: Operand): Value {
    switch (node.kind) {
      case 'literal':
        return constantValue(node.value);
      case 'name':
        return this.column(node);
      case 'group':
        return this.valueOf(node.inner);
      case 'unary':
        return signed(node.operator, this.numbersOf(node.operand));
      case 'chain':
        return chained(node, this);
      case 'call':
        return this.apply(node);
    }
  }

  numbersOf(node: Operand): Numbers {
    const value = this.valueOf(node);
    if (value.type !== 'string' && value.type !== 'basis') return value;
    const { text } = this.scope;
    const { span } = node;
    const column = value.type === 'string' ? value.column : undefined;
    const found =
      value.type === 'basis'
        ? 'gives several columns. Let it stand by itself'
        : 'holds strings. Compare them with "==", or use factor()';
    throw formulaError(
      'COLUMN_TYPE',
      `A number is needed here, but ${quote(text.slice(span.start, span.end))} ${found}.`,
      { text, span, column },
    );
  }

  refuse(code: RFormulaErrorCode, message: string, span: Span): RFormulaError {
    return formulaError(code, message, { text: this.scope.text, span });
  }

  private column(node: Name): Value {
    const info = this.scope.describe(node, !NAMED_CONSTANTS.has(node.name));
    // A column called t is not what T means.
    if (!info || (NAMED_CONSTANTS.has(node.name) && info.name !== node.name))
      return constantValue(NAMED_CONSTANTS.get(node.name) as Constant);
    const { name: column, type, holds } = info;
    if (type === 'vector' || type === 'other') {
      const message = `Column ${quote(column)} holds ${holds}, but functions take numbers, booleans and strings.`;
      throw formulaError('COLUMN_TYPE', message, { text: this.scope.text, span: node.span, column });
    }
    this.inputs.set(node.name, { name: node.name, column, type });
    if (type === 'string') return { type, column, read: (window) => window.readStrings(column) };
    return { type, column, read: (window, out) => window.readNumbers(column, out) };
  }

  private apply(call: Call): Value {
    const name = call.name.replace(/^\w+::/, '');
    const definition = FUNCTIONS.get(name);
    if (!definition) {
      const advice =
        name === 'c'
          ? ' A list can only be a setting, such as breaks.'
          : suggest(name, FUNCTIONS.keys()) || ` They know ${[...FUNCTIONS.keys()].join(', ')}.`;
      throw this.refuse('FORMULA_SYNTAX', `${quote(name)} is not a function that formulas know.${advice}`, call.span);
    }
    if (definition.isROnly && this.dialect !== 'r')
      throw needsDialectR(name, { text: this.scope.text, span: call.span });
    const before = this.waiting.length;
    const learn = <Sample, Result extends Learned>(lesson: Lesson<Sample, Result>): Result | undefined => {
      const key = deparse(call, true);
      const learned = this.scope.learned.get(key);
      if (learned && !lesson.fits(learned))
        throw new RFormulaError('INVALID_PARAM', `What ${quote(key)} learned does not fit it.`);
      if (learned) return learned as Result;
      if (this.waiting.length === before) this.lessons.set(key, lesson);
      else this.hasLaterLessons = true;
      this.waiting.push(call);
      return undefined;
    };
    return definition.make(new Arguments(call, definition.params, this, learn));
  }
}

/** For a single row, `fill` would cost more than the function that takes the constant. */
function constantValue(value: Constant): Value {
  if (typeof value === 'string')
    return { type: 'string', read: ({ rows }) => (rows === 1 ? [value] : new Array(rows).fill(value)) };
  const number = value === null ? Number.NaN : Number(value);
  return {
    type: value === null ? 'null' : typeof value === 'boolean' ? 'boolean' : 'number',
    read({ rows }: Window, out: Float64Array) {
      if (rows === 1) out[0] = number;
      else out.fill(number);
    },
  };
}
