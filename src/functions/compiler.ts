// Compiles the calls of a formula, such as `log(x + 1)`, from syntax trees to values that compute rows.
import type { ColumnInfo } from '../columns/column.js';
import { quote, RFormulaError, type RFormulaErrorCode, type Span } from '../errors.js';
import { formulaError } from '../formula/formula-error.js';
import { deparse } from '../formula/r-text.js';
import { type Dialect, needsDialectR } from '../formula/resolver.js';
import { suggest } from '../formula/suggest.js';
import type { Call, Constant, Name, Operand, Variable } from '../formula/tree.js';
import { Arguments, type CompileContext } from './arguments.js';
import { textsOf } from './as-texts.js';
import { compileChain, compileUnary } from './compile-operators.js';
import { NAMED_CONSTANTS } from './constants.js';
import { declaredFactor } from './declared-factor.js';
import type { LearnedState, StatefulTransform } from './stateful-transform.js';
import { FUNCTIONS, functionName } from './table.js';
import type { BasisValue, NumberValue, TextValue, Value, Window } from './values.js';

/** A column that a call reads. Saved in the Spec. */
export interface CallInput {
  /** The formula's spelling. */
  readonly name: string;
  /** The column's name in the data. */
  readonly column: string;
  readonly type: 'number' | 'boolean' | 'string' | 'null';
  /** Set on a dictionary that was fitted as a factor. Later data is read as one too, whatever its form. */
  readonly isFactor?: true;
}

/** What the compiler needs to know about the formula and the data. */
export interface CallScope {
  /** The formula's text, which the spans point into. */
  readonly text: string;
  readonly dialect: Dialect;
  /** What functions have learned so far, by the canonical text of their calls. */
  readonly learned: ReadonlyMap<string, LearnedState>;
  /** Whether a dictionary column is a factor. If not, it is a plain column of its entries' type. */
  readonly dictionaryAsFactor: boolean;
  /** The entries of the dictionaries that fit has read, by column. */
  readonly entries?: ReadonlyMap<string, Iterable<string>>;
  /** Describes the column with this name. If there is none, it may return undefined only if `isRequired` is false. */
  describe(name: Name, isRequired: boolean): ColumnInfo | undefined;
}

/** A call's value, and the columns that it reads. */
export interface CompiledCall {
  readonly value: Value;
  readonly inputs: readonly CallInput[];
  /**
   * False while a function nested inside the call has not learned yet. If only the outermost function has not, the
   * value already tells correctly which rows are missing.
   */
  readonly isReadable: boolean;
}

/** Compiles calls to values, and collects the transforms that still have to learn from the data. */
export class CallCompiler implements CompileContext {
  readonly dialect: Dialect;
  /** The transforms that can learn in this pass because their inputs can be computed, by the text of their calls. */
  readonly transforms = new Map<string, StatefulTransform>();
  /** Whether some transform depends on another that has not learned yet, and so needs a later pass. */
  hasDeferredTransforms = false;
  /** The factor that each dictionary column declares, by column. Only dialect `r` has them. */
  readonly dictionaries = new Map<string, TextValue>();
  /** The columns read by the call that is being compiled. */
  private inputs = new Map<string, CallInput>();
  /** The calls seen so far that have not learned yet. */
  private readonly unlearned: Call[] = [];

  constructor(private readonly scope: CallScope) {
    this.dialect = scope.dialect;
  }

  /** Compiles one variable of the formula: a call, or the name of a dictionary column. */
  compile(call: Variable): CompiledCall {
    const before = this.unlearned.length;
    this.inputs = new Map();
    const value = this.valueOf(call);
    return {
      value,
      inputs: [...this.inputs.values()],
      isReadable: this.unlearned.slice(before).every((other) => other === call),
    };
  }

  valueOf(node: Operand): Value {
    switch (node.kind) {
      case 'literal':
        return constantValue(node.value);
      case 'name':
        return this.columnOrFactor(node);
      case 'group':
        return this.valueOf(node.inner);
      case 'unary':
        return compileUnary(node.operator, this.numbersOf(node.operand));
      case 'chain':
        return compileChain(node, this);
      case 'call':
        return this.apply(node);
    }
  }

  numbersOf(node: Operand): NumberValue {
    const value = this.valueOf(node);
    if (value.type !== 'string' && value.type !== 'basis') return value;
    const { text } = this.scope;
    const { span } = node;
    const column = value.type === 'string' ? value.column : undefined;
    const found =
      value.type === 'basis'
        ? 'gives several columns. Let it stand by itself'
        : value.isDeclared
          ? 'is a factor. Compare it with "==", or use as.numeric()'
          : 'holds strings. Compare them with "==", or use factor()';
    throw formulaError(
      'COLUMN_TYPE',
      `A number is needed here, but ${quote(text.slice(span.start, span.end))} ${found}.`,
      { text, span, column },
    );
  }

  dictionaryOf(node: Operand): TextValue | undefined {
    const input = node.kind === 'name' ? this.inputs.get(node.name) : undefined;
    return input && this.dictionaries.get(input.column);
  }

  error(code: RFormulaErrorCode, message: string, span: Span): RFormulaError {
    return formulaError(code, message, { text: this.scope.text, span });
  }

  /** Compiles a name. With `dictionaryAsFactor`, that of a dictionary column gives the factor that it declares. */
  private columnOrFactor(node: Name): Value {
    const value = this.column(node) as Exclude<Value, BasisValue>;
    const input = this.inputs.get(node.name);
    const dictionary = input && this.dialect === 'r' && this.scope.describe(node, false)?.dictionary;
    if (!dictionary) return value;
    const factor = declaredFactor(textsOf(value, 'r'), dictionary === 'ordered', this.scope.entries?.get(input.column));
    this.dictionaries.set(input.column, factor);
    if (!this.scope.dictionaryAsFactor) return value;
    this.inputs.set(node.name, { ...input, isFactor: true });
    return factor;
  }

  private column(node: Name): Value {
    const info = this.scope.describe(node, !NAMED_CONSTANTS.has(node.name));
    // Columns can match regardless of case, but a column called t must not hide the constant T.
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

  /** Looks a function up in the table, and lets it compile the call. */
  private apply(call: Call): Value {
    const name = functionName(call);
    const definition = FUNCTIONS.get(name);
    if (!definition) {
      const advice =
        name === 'c'
          ? ' A list can only be a setting, such as breaks.'
          : suggest(name, FUNCTIONS.keys()) || ` They know ${[...FUNCTIONS.keys()].join(', ')}.`;
      throw this.error('FORMULA_SYNTAX', `${quote(name)} is not a function that formulas know.${advice}`, call.span);
    }
    if (definition.isROnly && this.dialect !== 'r')
      throw needsDialectR(name, { text: this.scope.text, span: call.span });
    const before = this.unlearned.length;
    const learn = <Sample, Result extends LearnedState>(
      transform: StatefulTransform<Sample, Result>,
    ): Result | undefined => {
      const key = deparse(call, true);
      const learned = this.scope.learned.get(key);
      if (learned && !transform.isValid(learned))
        throw new RFormulaError('INVALID_PARAM', `What ${quote(key)} learned does not fit it.`);
      if (learned) return learned as Result;
      if (this.unlearned.length === before) this.transforms.set(key, transform);
      else this.hasDeferredTransforms = true;
      this.unlearned.push(call);
      return undefined;
    };
    return definition.make(new Arguments(call, definition.params, this, learn));
  }
}

/** Returns a value that is the same in every row. A single row avoids `fill`, which would cost more than the call. */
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
