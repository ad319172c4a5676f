import { formatCount, LIMITS, quote, RFormulaError, type Span } from '../errors.js';
import { formulaError } from './formula-error.js';
import { type Token, Tokenizer } from './tokenizer.js';
import type { Expression, Formula, Variable } from './tree.js';

/** Parses `response ~ predictors`. From loosest to tightest the operators are `~`, `+ -`, `*`, `:` and `^`. */
export function parseFormula(text: string): Formula {
  if (text.length > LIMITS.formulaBytes || new TextEncoder().encode(text).length > LIMITS.formulaBytes) {
    throw new RFormulaError('LIMIT', 'The formula is longer than 1 MB. Write "." to stand for many columns.');
  }
  return new Parser(text).formula();
}

class Parser {
  private readonly tokens: Tokenizer;
  private depth = 0;

  constructor(text: string) {
    this.tokens = new Tokenizer(text);
  }

  formula(): Formula {
    const { tokens } = this;
    const left = tokens.isAt('~') || tokens.next.kind === 'end' ? undefined : this.sum();
    if (tokens.next.kind === 'end') {
      throw tokens.error('A formula needs a "~", as in "y ~ a + b".', left?.span ?? tokens.next.span);
    }
    if (!tokens.takeIf('~')) throw this.unexpected();
    if (left && left.kind !== 'name' && left.kind !== 'call') {
      throw tokens.error('The response, on the left of "~", must be one column.', left.span);
    }
    const predictors = this.sum();
    if (tokens.next.span.start < tokens.text.length) throw this.unexpected();
    return { text: tokens.text, response: left, predictors };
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
    return parts.length === 1 && !parts[0].removed ? parts[0].operand : { kind: 'sum', parts, span: this.since(start) };
  }

  private cross(): Expression {
    return this.chain('cross', '*', () => this.chain('interaction', ':', () => this.power()));
  }

  private chain(kind: 'cross' | 'interaction', symbol: string, operand: () => Expression): Expression {
    const { start } = this.tokens.next.span;
    const operands = [operand()];
    while (this.tokens.takeIf(symbol)) operands.push(operand());
    return operands.length === 1 ? operands[0] : { kind, operands, span: this.since(start) };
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
    return { kind: 'power', base, exponent, span: this.since(start) };
  }

  private operand(): Expression {
    const token = this.tokens.take();
    const { kind, text, span } = token;
    if (kind === 'name') return this.variable(token);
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

  private variable({ text: name, span }: Token): Variable {
    if (!this.tokens.isAt('(')) return { kind: 'name', name, span };
    const open = this.tokens.take();
    for (let depth = 1; depth > 0; this.tokens.take()) {
      if (this.tokens.next.kind === 'end') throw this.unclosed(open);
      depth += Number(this.tokens.isAt('(')) - Number(this.tokens.isAt(')'));
    }
    return { kind: 'call', name, span: this.since(span.start) };
  }

  private group(open: Token): Expression {
    if (++this.depth > LIMITS.nesting) {
      const message = `Parentheses are nested more than ${formatCount(LIMITS.nesting)} deep.`;
      throw formulaError('LIMIT', message, { text: this.tokens.text, span: open.span });
    }
    const inner = this.sum();
    if (!this.tokens.takeIf(')')) throw this.tokens.next.kind === 'end' ? this.unclosed(open) : this.unexpected();
    this.depth--;
    return inner;
  }

  private unclosed(open: Token): RFormulaError {
    return this.tokens.error('This "(" is never closed.', open.span);
  }

  /** The error for a token that follows a complete operand. */
  private unexpected(): RFormulaError {
    const { kind, text, span } = this.tokens.next;
    if (this.tokens.isAt(')')) return this.tokens.error('This ")" has no "(" before it.', span);
    if (this.tokens.isAt('~')) return this.tokens.error('A formula has only one "~", outside any parentheses.', span);
    const odd = kind === 'symbol' ? 'such a character' : 'spaces';
    return this.tokens.error(
      `Expected "+", "-", "*" or ":" before ${quote(text)}. A column name with ${odd} in it needs \`backticks\`.`,
      span,
    );
  }

  private since(start: number): Span {
    return { start, end: this.tokens.end };
  }
}
