// Compiles the calls of a formula, such as `log(x + 1)`, from syntax trees to values that compute rows.
import { type ColumnInfo, storedType } from '../columns/column.js';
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
import { dateAdvice } from './dates/advice.js';
import { dateNumbers, fittedDates } from './dates/values.js';
import { declaredFactor } from './declared-factor.js';
import { patsySpelling } from './patsy.js';
import type { LearnedState, StatefulTransform } from './stateful-transform.js';
import { COUNTS_RESPONSE, FUNCTIONS, functionName } from './table.js';
import type { NumberValue, OperandValue, SingleValue, TextValue, Value, Window } from './values.js';

/** A column that a call reads. Saved in the Spec. */
export interface CallInput {
  /** The formula's spelling. */
  readonly name: string;
  /** The column's name in the data. */
  readonly column: string;
  readonly type: 'number' | 'boolean' | 'string' | 'date' | 'null';
  /** Set on dates that were whole days. */
  readonly isDay?: true;
  /** The time zone of dates, unless it was UTC. Later text and `Date` objects are on its clock. */
  readonly zone?: string;
  /** Set on a dictionary that was fitted as a factor. Later data is read as one too, whatever its form. */
  readonly isFactor?: true;
  /** Set if that factor was ordered. */
  readonly isOrdered?: true;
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
  /** The response, where it may be `cbind(successes, failures)`. No other call may. */
  readonly countsResponse?: Variable;
  /** Describes the column with this name. If there is none, it may return undefined only if `isRequired` is false. */
  describe(name: Name, isRequired: boolean): ColumnInfo | undefined;
}

/** A call's value, and the columns that it reads. */
export interface CompiledCall {
  readonly value: Value;
  readonly inputs: readonly CallInput[];
  /** The inputs that hold text, but that the call reads only as dates. */
  readonly dateTexts: ReadonlySet<string>;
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
  /** For each text column of that call, how many of its mentions need text. */
  private readonly textMentions = new Map<string, number>();
  /** The text columns that the call parses as dates. */
  private readonly parsedColumns = new Set<string>();
  /** The calls seen so far that have not learned yet. */
  private readonly unlearned: Call[] = [];

  constructor(private readonly scope: CallScope) {
    this.dialect = scope.dialect;
  }

  /** Compiles one variable of the formula: a call, or the name of a column of dates or of a dictionary. */
  compile(call: Variable): CompiledCall {
    const before = this.unlearned.length;
    this.inputs = new Map();
    this.textMentions.clear();
    this.parsedColumns.clear();
    const value = this.valueOf(call);
    if (value.type === 'date' && this.dialect !== 'r') {
      const { text } = this.scope;
      const column = deparse(call);
      const message = `${call.kind === 'name' ? 'Column ' : ''}${quote(call.kind === 'name' ? call.name : column)} holds dates. ${dateAdvice(column)}`;
      throw formulaError('COLUMN_TYPE', message, { text, span: call.span, column: this.inputs.get(call.name)?.column });
    }
    return {
      value: value.type === 'date' ? dateNumbers(value) : value,
      inputs: [...this.inputs.values()],
      dateTexts: new Set([...this.parsedColumns].filter((column) => !this.textMentions.get(column))),
      isReadable: this.unlearned.slice(before).every((other) => other === call),
    };
  }

  valueOf(node: Operand): OperandValue {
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

  numbersOf(node: Operand, value = this.valueOf(node)): NumberValue {
    if (value.type === 'date') return dateNumbers(value);
    if (value.type !== 'string' && value.type !== 'basis') return value;
    const { text } = this.scope;
    const { span } = node;
    const column = value.type === 'string' ? value.column : undefined;
    const found =
      value.type === 'basis'
        ? 'gives several columns. Let it stand by itself'
        : value.isDeclared
          ? 'is a factor. Compare it with "==", or use as.numeric()'
          : 'holds strings. Compare them with "==", or use factor(), as.numeric() or as.Date()';
    throw formulaError(
      'COLUMN_TYPE',
      `A number is needed here, but ${quote(text.slice(span.start, span.end))} ${found}.`,
      { text, span, column },
    );
  }

  allowDates(column: string, parses: boolean): void {
    this.countTextMention(column, -1);
    if (parses) this.parsedColumns.add(column);
  }

  dictionaryOf(node: Operand): TextValue | undefined {
    const input = node.kind === 'name' ? this.inputs.get(node.name) : undefined;
    return input && this.dictionaries.get(input.column);
  }

  error(code: RFormulaErrorCode, message: string, span: Span): RFormulaError {
    return formulaError(code, message, { text: this.scope.text, span });
  }

  /** Compiles a name. With `dictionaryAsFactor`, that of a dictionary column gives the factor that it declares. */
  private columnOrFactor(node: Name): SingleValue {
    const value = this.column(node);
    const input = this.inputs.get(node.name);
    const dictionary = input && this.dialect === 'r' && this.scope.describe(node, false)?.dictionary;
    if (!dictionary) return value;
    const factor = declaredFactor(textsOf(value, 'r'), dictionary === 'ordered', this.scope.entries?.get(input.column));
    this.dictionaries.set(input.column, factor);
    if (!this.scope.dictionaryAsFactor) return value;
    this.inputs.set(node.name, { ...input, isFactor: true, ...(factor.isOrdered && { isOrdered: true }) });
    return factor;
  }

  private column(node: Name): SingleValue {
    const info = this.scope.describe(node, !NAMED_CONSTANTS.has(node.name));
    // Columns can match regardless of case, but a column called t must not hide the constant T.
    if (!info || (NAMED_CONSTANTS.has(node.name) && info.name !== node.name))
      return constantValue(NAMED_CONSTANTS.get(node.name) as Constant);
    const { name: column, holds, isDay, zone = 'UTC' } = info;
    const type = storedType(info);
    if (type === 'vector' || type === 'other') {
      const message = `Column ${quote(column)} holds ${holds}, but functions take numbers, booleans, strings and dates.`;
      throw formulaError('COLUMN_TYPE', message, { text: this.scope.text, span: node.span, column });
    }
    this.inputs.set(node.name, {
      name: node.name,
      column,
      type,
      ...(isDay && { isDay }),
      ...(zone !== 'UTC' && { zone }),
    });
    if (type === 'date') return fittedDates(column, zone, isDay);
    if (type !== 'string') return { type, column, read: (window, out) => window.readNumbers(column, out) };
    this.countTextMention(column, 1);
    return { type, column, read: (window) => window.readStrings(column) };
  }

  private countTextMention(column: string, step: number): void {
    this.textMentions.set(column, (this.textMentions.get(column) ?? 0) + step);
  }

  /** Looks a function up in the table, and lets it compile the call. */
  private apply(call: Call): OperandValue {
    const name = functionName(call);
    const ours = patsySpelling(call, (known) => FUNCTIONS.has(known));
    if (ours) throw this.error('FORMULA_SYNTAX', `This is Python's spelling. Write ${ours}.`, call.span);
    const definition = name === 'cbind' && call === this.scope.countsResponse ? COUNTS_RESPONSE : FUNCTIONS.get(name);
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
function constantValue(value: Constant): SingleValue {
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
