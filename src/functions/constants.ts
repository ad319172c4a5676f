// Evaluates the arguments that are the same for every row, such as `c(0, 10, Inf)`.
import type { Constant, Operand } from '../formula/tree.js';
import { ARITHMETIC } from './operators.js';

/** R's built-in constants. As in R, a column with the same name takes precedence. */
export const NAMED_CONSTANTS: ReadonlyMap<string, Constant> = new Map<string, Constant>([
  ['pi', Math.PI],
  ['T', true],
  ['F', false],
]);

const MAX_LIST_LENGTH = 1_000_000;

/** Evaluates an operand to a list of constants. Returns undefined if it is not constant, or is too long. */
export function constantsOf(node: Operand): Constant[] | undefined {
  switch (node.kind) {
    case 'literal':
      return [node.value];
    case 'name':
      return NAMED_CONSTANTS.has(node.name) ? [NAMED_CONSTANTS.get(node.name) as Constant] : undefined;
    case 'group':
      return constantsOf(node.inner);
    case 'unary':
      return node.operator === '!' ? undefined : numbersOf(node.operand)?.map((x) => (node.operator === '-' ? -x : x));
    case 'chain':
      return node.operators.reduce(
        (left, { text }, at) => applyOperator(text, left, numbersOf(node.operands[at + 1])),
        numbersOf(node.operands[0]),
      );
    case 'call':
      if (node.name === 'c') return concatenate(node.args.map(({ value }) => value));
      return node.name === 'exp' && node.args.length === 1 ? numbersOf(node.args[0].value)?.map(Math.exp) : undefined;
  }
}

/** Evaluates `c(...)`. */
function concatenate(nodes: readonly Operand[]): Constant[] | undefined {
  const all: Constant[] = [];
  for (const node of nodes) {
    const part = constantsOf(node);
    if (!part || all.length + part.length > MAX_LIST_LENGTH) return undefined;
    for (const value of part) all.push(value);
  }
  return all;
}

function numbersOf(node: Operand): number[] | undefined {
  const values = constantsOf(node);
  return values?.every((value) => typeof value === 'number') ? values : undefined;
}

/** Applies `:` or an arithmetic operator. At least one side must be a single number. */
function applyOperator(
  operator: string,
  left: number[] | undefined,
  right: number[] | undefined,
): number[] | undefined {
  if (!left || !right || Math.min(left.length, right.length) !== 1) return undefined;
  if (operator === ':') {
    const length = Math.floor(Math.abs(right[0] - left[0])) + 1;
    const step = right[0] < left[0] ? -1 : 1;
    return length <= MAX_LIST_LENGTH ? Array.from({ length }, (_, at) => left[0] + step * at) : undefined;
  }
  const apply = ARITHMETIC.get(operator);
  return apply && (left.length === 1 ? right.map((y) => apply(left[0], y)) : left.map((x) => apply(x, right[0])));
}
