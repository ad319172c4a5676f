// Parses the arguments of a call. There the operators are arithmetic and logical ones, with R's precedence.
import { quote, type RFormulaError } from '../errors.js';
import type { Token, Tokenizer } from './tokenizer.js';
import type { Argument, Chain, Constant, Operand, Operator, Variable } from './tree.js';

/** The binary operators, from lowest to highest precedence. Signs and then `^` bind tighter than all of them. */
const PRECEDENCE = [
  ['|'],
  ['&'],
  ['==', '!=', '<', '>', '<=', '>='],
  ['+', '-'],
  ['*', '/'],
  ['%%', '%/%', '%in%'],
  [':'],
];
/** The index of the comparison operators in `PRECEDENCE`. */
const COMPARISON_LEVEL = 2;

const RESERVED = new Map<string, Constant>([
  ['TRUE', true],
  ['FALSE', false],
  ['NA', null],
  ['NaN', Number.NaN],
  ['Inf', Number.POSITIVE_INFINITY],
]);

/** Parses one or more operands that are separated by any of `symbols`. */
export function parseChain<Node>(
  tokens: Tokenizer,
  symbols: readonly string[],
  operand: () => Node,
): Omit<Chain, 'kind' | 'operands'> & { operands: Node[] } {
  const { start } = tokens.next.span;
  const operands = [operand()];
  const operators: Operator[] = [];
  while (symbols.some((symbol) => tokens.isAt(symbol))) {
    operators.push(tokens.take());
    operands.push(operand());
  }
  return { operands, operators, span: tokens.since(start) };
}

/** Finishes parsing a name that has just been taken. It is a call if "(" follows. */
export function parseVariable(tokens: Tokenizer, { text: name, span }: Token): Variable {
  if (!tokens.isAt('(')) return { kind: 'name', name, span };
  const open = tokens.take();
  const args: Argument[] = [];
  while (tokens.next.kind !== 'end' && (args.length === 0 ? !tokens.isAt(')') : tokens.takeIf(',')))
    args.push(tokens.nested(open, () => parseArgument(tokens)));
  tokens.close(open, () => unexpected(tokens));
  return { kind: 'call', name, args, span: tokens.since(span.start) };
}

/** Parses arithmetic, as in a call's argument. */
export function parseArithmetic(tokens: Tokenizer): Operand {
  return parseBinary(tokens, 0);
}

function parseArgument(tokens: Tokenizer): Argument {
  const first = parseBinary(tokens, 0);
  return first.kind === 'name' && tokens.takeIf('=')
    ? { name: first, value: parseBinary(tokens, 0) }
    : { value: first };
}

function parseBinary(tokens: Tokenizer, level: number): Operand {
  if (level === PRECEDENCE.length) return parseSigned(tokens);
  const chain = parseChain(tokens, PRECEDENCE[level], () => parseBinary(tokens, level + 1));
  if (level === COMPARISON_LEVEL && chain.operators.length > 1)
    throw tokens.error('Comparisons cannot be chained. Join them with "&".', chain.operators[1].span);
  return chain.operators.length === 0 ? chain.operands[0] : { kind: 'chain', ...chain };
}

function parseSigned(tokens: Tokenizer): Operand {
  const { start } = tokens.next.span;
  if (tokens.isAt('-') || tokens.isAt('+') || tokens.isAt('!')) {
    const sign = tokens.take();
    const operand = tokens.nested(sign, () =>
      sign.text === '!' ? parseBinary(tokens, COMPARISON_LEVEL) : parseSigned(tokens),
    );
    return { kind: 'unary', operator: sign.text, operand, span: tokens.since(start) };
  }
  const base = parseAtom(tokens);
  if (!tokens.isAt('^') && !tokens.isAt('**')) return base;
  const power = tokens.take();
  const operands = [base, tokens.nested(power, () => parseSigned(tokens))];
  return { kind: 'chain', operands, operators: [{ text: '^', span: power.span }], span: tokens.since(start) };
}

function parseAtom(tokens: Tokenizer): Operand {
  const token = tokens.take();
  const { kind, text, span } = token;
  if (kind === 'string') return { kind: 'literal', value: text, span };
  if (kind === 'number')
    return { kind: 'literal', value: Number.parseFloat(text), span, ...(text.endsWith('L') && { suffix: 'L' }) };
  if (kind === 'name') {
    const isReserved = RESERVED.has(text) && tokens.text[span.start] !== '`';
    return isReserved ? { kind: 'literal', value: RESERVED.get(text) as Constant, span } : parseVariable(tokens, token);
  }
  if (text !== '(') {
    const found = kind === 'end' ? 'the formula ends' : `found ${quote(text)}`;
    throw tokens.error(`Expected a column name, a number, a string or "(", but ${found}.`, span);
  }
  const inner = tokens.nested(token, () => parseBinary(tokens, 0));
  tokens.close(token, () => unexpected(tokens));
  return { kind: 'group', inner, span: tokens.since(span.start) };
}

function unexpected(tokens: Tokenizer): RFormulaError {
  const { text, span } = tokens.next;
  const meant = { '&&': '&', '||': '|', '=': '==' }[tokens.text.slice(span.start, span.end)];
  const advice = typeof meant === 'string' ? ` Did you mean "${meant}"?` : '';
  return tokens.error(`Expected an operator, "," or ")" before ${quote(text)}.${advice}`, span);
}
