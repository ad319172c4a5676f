// Parses a formula's text into a syntax tree. The arguments of calls have their own grammar, in parse-call.ts.
import { LIMITS, quote, RFormulaError } from '../errors.js';
import { parseArithmetic, parseChain, parseVariable } from './parse-call.js';
import { type Token, Tokenizer } from './tokenizer.js';
import { type Expression, type Formula, namesWithin, type Variable } from './tree.js';

/** Parses `response ~ predictors`. The operators, by rising precedence: `~`, `+ -`, `* /`, `%in%`, `:` and `^`. */
export function parseFormula(text: string): Formula {
  if (text.length > LIMITS.formulaBytes || new TextEncoder().encode(text).length > LIMITS.formulaBytes) {
    throw new RFormulaError('LIMIT', 'The formula is longer than 1 MB. Write "." to stand for many columns.');
  }
  return new Parser(text).formula();
}

/** A recursive-descent parser, with one method for each level of precedence. */
class Parser {
  private tokens: Tokenizer;

  constructor(text: string) {
    this.tokens = new Tokenizer(text);
  }

  formula(): Formula {
    const response = this.response();
    const { tokens } = this;
    const predictors = this.sum();
    if (tokens.next.span.start < tokens.text.length) throw this.unexpected();
    return { text: tokens.text, response, predictors };
  }

  /** Parses the left side and the "~". A side that is not one column or call is read again, as arithmetic. */
  private response(): Variable | undefined {
    try {
      return this.simpleResponse();
    } catch (error) {
      this.tokens = new Tokenizer(this.tokens.text);
      const response = this.arithmeticResponse();
      if (response) return response;
      throw error;
    }
  }

  /** Returns undefined unless the left side is arithmetic on columns. The first reading has the better error then. */
  private arithmeticResponse(): Variable | undefined {
    try {
      const value = parseArithmetic(this.tokens);
      if (!this.tokens.takeIf('~') || namesWithin(value).length === 0) return undefined;
      return { kind: 'call', name: 'I', args: [{ value }], span: value.span, isImplied: true };
    } catch {
      return undefined;
    }
  }

  private simpleResponse(): Variable | undefined {
    const { tokens } = this;
    const left = tokens.isAt('~') || tokens.next.kind === 'end' ? undefined : this.sum();
    if (tokens.next.kind === 'end') {
      throw tokens.error('A formula needs a "~", as in "y ~ a + b".', left?.span ?? tokens.next.span);
    }
    if (!tokens.takeIf('~')) throw this.unexpected();
    if (left && left.kind !== 'name' && left.kind !== 'call') {
      throw tokens.error(
        'The response, on the left of "~", must be one column or one call, such as I(a + b).',
        left.span,
      );
    }
    return left;
  }

  private sum(): Expression {
    const { tokens } = this;
    const { start } = tokens.next.span;
    const parts = [];
    do {
      // Either sign may be absent before the first part, and `a + -1` has both.
      tokens.takeIf('+');
      parts.push({ removed: tokens.takeIf('-'), operand: this.cross() });
    } while (tokens.isAt('+') || tokens.isAt('-'));
    return parts.length === 1 && !parts[0].removed
      ? parts[0].operand
      : { kind: 'sum', parts, span: this.tokens.since(start) };
  }

  /** Parses the operators that bind tighter than a sum and looser than a power: `*` and `/`, `%in%`, and `:`. */
  private cross(): Expression {
    const interaction = (): Expression => this.chain('interaction', [':'], () => this.power());
    return this.chain('cross', ['*', '/'], () => this.chain('within', ['%in%'], interaction));
  }

  private chain(
    kind: 'cross' | 'within' | 'interaction',
    symbols: readonly string[],
    operand: () => Expression,
  ): Expression {
    const chain = parseChain(this.tokens, symbols, operand);
    return chain.operators.length === 0 ? chain.operands[0] : { kind, ...chain };
  }

  private power(): Expression {
    const { tokens } = this;
    const { start } = tokens.next.span;
    const base = this.operand();
    if (!tokens.takeIf('^') && !tokens.takeIf('**')) return base;
    const token = tokens.take();
    const exponent = token.kind === 'number' ? Number(token.text) : Number.NaN;
    if (!Number.isInteger(exponent) || exponent < 1) {
      throw tokens.error('A power must be a whole number from 1 up, as in "(a + b)^2".', token.span);
    }
    return { kind: 'power', base, exponent, span: this.tokens.since(start) };
  }

  private operand(): Expression {
    const token = this.tokens.take();
    const { kind, text, span } = token;
    if (kind === 'name') return parseVariable(this.tokens, token);
    if (kind === 'string') throw this.tokens.error('A column name goes in `backticks`, not in quotes.', span);
    if (kind === 'number') {
      if (text === '0' || text === '1') return { kind: 'intercept', present: text === '1', span };
      throw this.tokens.error(
        'Only 0 and 1, for the intercept, can stand as numbers. Put a column with such a name in `backticks`.',
        span,
      );
    }
    if (text === '.') return { kind: 'dot', span };
    if (text === '(') return this.group(token);
    const found = kind === 'end' ? 'the formula ends' : `found ${quote(text)}`;
    throw this.tokens.error(`Expected a column name, ".", "0", "1" or "(", but ${found}.`, span);
  }

  private group(open: Token): Expression {
    const inner = this.tokens.nested(open, () => this.sum());
    this.tokens.close(open, () => this.unexpected());
    return inner;
  }

  /** Creates the error for a token that cannot follow a complete operand. */
  private unexpected(): RFormulaError {
    const { kind, text, span } = this.tokens.next;
    if (this.tokens.isAt(')')) return this.tokens.error('This ")" has no "(" before it.', span);
    if (this.tokens.isAt('~')) return this.tokens.error('A formula has only one "~", outside any parentheses.', span);
    const offender = kind === 'symbol' ? 'such a character' : 'spaces';
    return this.tokens.error(
      `Expected "+", "-", "*" or ":" before ${quote(text)}. A column name with ${offender} in it needs \`backticks\`.`,
      span,
    );
  }
}
