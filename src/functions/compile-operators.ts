// Compiles the operators inside a call, such as those of `I(-a + b)`. The arithmetic itself is in operators.ts.
import { quote } from '../errors.js';
import { type Chain, namesWithin, type Operand, type Operator } from '../formula/tree.js';
import type { CompileContext } from './arguments.js';
import { levelText, textsOf } from './as-texts.js';
import { constantsOf } from './constants.js';
import { compileDateChain } from './dates/operators.js';
import { ARITHMETIC, combine } from './operators.js';
import {
  buffered,
  mapInPlace,
  type NumberValue,
  type OperandValue,
  type SingleValue,
  type TextValue,
} from './values.js';

/** Compiles a unary `+`, `-` or `!`. */
export function compileUnary(operator: string, x: NumberValue): NumberValue {
  if (operator !== '!') {
    return mapInPlace(x, (cells) => {
      if (operator === '-') for (let row = 0; row < cells.length; row++) cells[row] = -cells[row];
    });
  }
  const negate = (cells: Float64Array): void => {
    for (let row = 0; row < cells.length; row++) if (!Number.isNaN(cells[row])) cells[row] = Number(cells[row] === 0);
  };
  return mapInPlace(x, negate, 'boolean');
}

/** Compiles a chain of binary operators of equal precedence. */
export function compileChain(chain: Chain, context: CompileContext): SingleValue {
  const { operands, operators } = chain;
  const misplaced = operators.find(({ text }) => text === ':' || (text === '%in%' && operators.length > 1));
  if (misplaced) {
    const advice =
      misplaced.text === ':'
        ? 'Inside a call it only makes a list of numbers, such as 1:5. To multiply, write "*"'
        : 'Put parentheses around its two sides';
    throw context.error('FORMULA_SYNTAX', `${quote(misplaced.text)} cannot stand here. ${advice}.`, misplaced.span);
  }
  const [{ text }] = operators;
  if (text === '%in%') return compileMembership(operands[0], operands[1], context);
  const values = operands.map((node) => context.valueOf(node));
  const takesDates = /^[-+<>=!]/.test(text);
  // A column with no value so far may yet hold dates, so the result's type is not known either. It is missing anyway.
  if (takesDates && values.some(({ type }, at) => type === 'null' && namesWithin(operands[at]).length > 0))
    return { type: ARITHMETIC.has(text) ? 'null' : 'boolean', read: (_, out) => void out.fill(Number.NaN) };
  if (takesDates && values.some(({ type }) => type === 'date'))
    return compileDateChain(chain, values, context, (numbers) => combineAll(numbers, operators));
  const factorAt = values.length === 2 ? values.findIndex(isDeclared) : -1;
  if (/^[<>]/.test(text) && (values[factorAt] as TextValue | undefined)?.isOrdered)
    return combineAll(rankedSides(operands, factorAt, context), operators);
  if ((text === '==' || text === '!=') && values.some(({ type }) => type === 'string' || type === 'basis'))
    return compileTextEquality(factorAt < 0 ? values : values.map(numbersAsLevels), operators[0], context);
  const numbers = values.map((value, at) => context.numbersOf(operands[at], value));
  return combineAll(numbers, operators);
}

const isDeclared = (value: OperandValue): boolean => value.type === 'string' && value.isDeclared === true;

/** R compares a factor with numbers and booleans by the texts of its levels. */
function numbersAsLevels(value: OperandValue): OperandValue {
  return value.type === 'number' || value.type === 'boolean' ? textsOf(value, 'r') : value;
}

/** Compiles an ordered factor and one of its levels, as in `rank > "mid"`, as their places among the levels. */
function rankedSides(operands: readonly Operand[], factorAt: number, context: CompileContext): NumberValue[] {
  const [factor, other] = [operands[factorAt], operands[1 - factorAt]];
  const codes = context.numbersOf({ kind: 'call', name: 'unclass', args: [{ value: factor }], span: factor.span });
  const [level = null, ...more] = constantsOf(other) ?? [];
  const code = level === null || more.length > 0 ? -1 : (codes.codedLevels?.indexOf(levelText(level, 'r')) ?? 0);
  if (code < 0)
    throw context.error('UNSEEN_LEVEL', 'An ordered factor must be compared with one of its levels.', other.span);
  const place = context.numbersOf({ kind: 'literal', value: code + 1, span: other.span });
  return factorAt === 0 ? [codes, place] : [place, codes];
}

/** Applies operators of equal precedence to numbers, from the left. */
function combineAll(numbers: readonly NumberValue[], operators: readonly Operator[]): NumberValue {
  let at = 0;
  const readNext = buffered({ type: 'number', read: (window, out) => numbers[at].read(window, out) });
  return {
    type: ARITHMETIC.has(operators[0].text) ? 'number' : 'boolean',
    read(window, out) {
      numbers[0].read(window, out);
      for (at = 1; at < numbers.length; at++) combine(operators[at - 1].text, out, readNext(window));
    },
  };
}

/** Compiles `==` or `!=` between strings. The result is missing where either side is. */
function compileTextEquality(
  sides: readonly OperandValue[],
  { text, span }: Operator,
  context: CompileContext,
): NumberValue {
  if (sides.some(({ type }) => type !== 'string' && type !== 'null'))
    throw context.error('COLUMN_TYPE', `The two sides of ${quote(text)} must both be text, or both be numbers.`, span);
  const [readLeft, readRight] = sides.map((side) => (side.type === 'null' ? () => [] : (side as TextValue).read));
  return {
    type: 'boolean',
    read(window, out) {
      const left = readLeft(window);
      const right = readRight(window);
      for (let row = 0; row < out.length; row++) {
        const isKnown = typeof left[row] === 'string' && typeof right[row] === 'string';
        out[row] = isKnown ? Number((left[row] === right[row]) === (text === '==')) : Number.NaN;
      }
    },
  };
}

/** Compiles `x %in% c(...)`. As in R, the result is true or false even where `x` is missing. */
function compileMembership(node: Operand, list: Operand, context: CompileContext): NumberValue {
  const given = context.valueOf(node);
  const constants = constantsOf(list)?.map((value) =>
    isDeclared(given) && value !== null ? levelText(value, 'r') : value,
  );
  const x = given.type === 'date' ? textsOf(given, context.dialect) : given;
  if (!constants)
    throw context.error('FORMULA_SYNTAX', 'A list such as c("a", "b") must follow "%in%" here.', list.span);
  const isText = x.type === 'string';
  if (
    x.type === 'basis' ||
    (x.type !== 'null' && constants.some((value) => value !== null && (typeof value === 'string') !== isText))
  )
    throw context.error('COLUMN_TYPE', 'The two sides of "%in%" must both be text, or both be numbers.', list.span);
  const members = new Set<unknown>(
    isText
      ? constants
      : constants.map((value) => (value === null ? Number.NaN : typeof value === 'string' ? value : Number(value))),
  );
  const read = isText ? x.read : buffered(x);
  return {
    type: 'boolean',
    read(window, out) {
      const cells = read(window);
      for (let row = 0; row < out.length; row++) out[row] = Number(members.has(cells[row]));
    },
  };
}
