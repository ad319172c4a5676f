import type { RFormulaError, Span } from '../errors.js';
import { formulaError } from './formula-error.js';

export interface Token {
  readonly kind: 'name' | 'number' | 'symbol' | 'end';
  /** For a name in backticks, what stands between them. */
  readonly text: string;
  readonly span: Span;
}

const SPACE = /\s*/y;
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?/y;
// Beyond ASCII, all but spaces and controls can be part of a name, so every script works without backticks.
const WORD = /(?:[\w.]|[^\s\p{ASCII}\p{Cc}])+/uy;
const SYMBOL = /\*\*|%in%|./suy;

/** Reads a formula's text one token at a time. */
export class Tokenizer {
  /** The next token, not yet taken. */
  next: Token;
  /** Where the last token taken ends. */
  end = 0;

  constructor(readonly text: string) {
    this.next = this.scan(0);
  }

  take(): Token {
    const token = this.next;
    this.end = token.span.end;
    this.next = this.scan(this.end);
    return token;
  }

  isAt(symbol: string): boolean {
    return this.next.kind === 'symbol' && this.next.text === symbol;
  }

  takeIf(symbol: string): boolean {
    const found = this.isAt(symbol);
    if (found) this.take();
    return found;
  }

  error(message: string, span: Span): RFormulaError {
    return formulaError('FORMULA_SYNTAX', message, { text: this.text, span });
  }

  private scan(from: number): Token {
    const start = from + this.match(SPACE, from).length;
    const token = (kind: Token['kind'], text: string): Token => ({
      kind,
      text,
      span: { start, end: start + text.length },
    });
    if (start === this.text.length) return token('end', '');
    if (this.text[start] === '`') return this.scanBackticks(start);
    const word = this.match(WORD, start);
    const number = this.match(NUMBER, start);
    if (number !== '' && number.length >= word.length) return token('number', number);
    if (number !== '') {
      throw this.error('A name that starts with a digit needs `backticks`.', token('name', word).span);
    }
    return word === '' || word === '.' ? token('symbol', this.match(SYMBOL, start)) : token('name', word);
  }

  /** As in R, a backslash lets a backtick or a backslash into the name. */
  private scanBackticks(start: number): Token {
    let name = '';
    for (let at = start + 1; at < this.text.length; at++) {
      if (this.text[at] === '`') return { kind: 'name', text: name, span: { start, end: at + 1 } };
      if (this.text[at] === '\\' && (this.text[at + 1] === '`' || this.text[at + 1] === '\\')) at++;
      name += this.text[at];
    }
    throw this.error('This backtick is never closed.', { start, end: start + 1 });
  }

  private match(pattern: RegExp, at: number): string {
    pattern.lastIndex = at;
    return pattern.exec(this.text)?.[0] ?? '';
  }
}
