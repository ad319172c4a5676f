// Splits a formula's text into tokens, for parse.ts and parse-call.ts.
import { formatCount, LIMITS, type RFormulaError, type Span } from '../errors.js';
import { formulaError } from './formula-error.js';

/** One token, with its position in the formula. */
export interface Token {
  readonly kind: 'name' | 'number' | 'string' | 'symbol' | 'end';
  /** The token's text. For a string or a name in backticks, this is the unescaped text between the quotes. */
  readonly text: string;
  readonly span: Span;
}

const SPACE = /\s*/y;
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?L?/y;
// Beyond ASCII, all but spaces and controls can be part of a name, so every script works without backticks.
const WORD = /(?:(?:base|stats|splines)::)?(?:[\w.]|[^\s\p{ASCII}\p{Cc}])+/uy;
const SYMBOL = /\*\*|%(?:in|\/|)%|[<>=!]=|&&|\|\||./suy;
const STRING_BODY = /\\(?:u([\da-f]{4})|(.))|[^\\"']+|./isy;
const ESCAPES: ReadonlyMap<string, string> = new Map([
  ['n', '\n'],
  ['r', '\r'],
  ['t', '\t'],
  ...[...'\\"\'`'].map((same) => [same, same] as const),
]);

/** Reads a formula's text one token at a time. */
export class Tokenizer {
  /** The next token, not yet taken. */
  next: Token;
  /** The offset at which the last token taken ends. */
  end = 0;
  private depth = 0;

  constructor(readonly text: string) {
    this.next = this.scan(0);
  }

  /** Returns the next token and advances past it. */
  take(): Token {
    const token = this.next;
    this.end = token.span.end;
    this.next = this.scan(this.end);
    return token;
  }

  /** Whether the next token is this symbol. */
  isAt(symbol: string): boolean {
    return this.next.kind === 'symbol' && this.next.text === symbol;
  }

  /** Takes the next token if it is this symbol, and returns whether it was. */
  takeIf(symbol: string): boolean {
    const found = this.isAt(symbol);
    if (found) this.take();
    return found;
  }

  /** Creates a syntax error that points at the span. */
  error(message: string, span: Span): RFormulaError {
    return formulaError('FORMULA_SYNTAX', message, { text: this.text, span });
  }

  /** Returns the span from `start` to the end of the last token taken. */
  since(start: number): Span {
    return { start, end: this.end };
  }

  /** Runs `parse` one nesting level deeper. The depth is limited so that the call stack cannot overflow. */
  nested<T>(opener: Token, parse: () => T): T {
    if (++this.depth > LIMITS.nesting) {
      const message = `The formula is nested more than ${formatCount(LIMITS.nesting)} deep.`;
      throw formulaError('LIMIT', message, { text: this.text, span: opener.span });
    }
    const parsed = parse();
    this.depth--;
    return parsed;
  }

  /** Takes the ")" that matches `open`, or throws. */
  close(open: Token, unexpected: () => RFormulaError): void {
    if (this.takeIf(')')) return;
    throw this.next.kind === 'end' ? this.error('This "(" is never closed.', open.span) : unexpected();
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
    if (this.text[start] === '"' || this.text[start] === "'") return this.scanString(start);
    const word = this.match(WORD, start);
    const number = this.match(NUMBER, start);
    if (number !== '' && number.length >= word.length) return token('number', number);
    if (number !== '') {
      throw this.error('A name that starts with a digit needs `backticks`.', token('name', word).span);
    }
    return word === '' || word === '.' ? token('symbol', this.match(SYMBOL, start)) : token('name', word);
  }

  /** Reads a name in backticks. As in R, a backslash escapes a backtick or another backslash. */
  private scanBackticks(start: number): Token {
    let name = '';
    for (let at = start + 1; at < this.text.length; at++) {
      if (this.text[at] === '`') return { kind: 'name', text: name, span: { start, end: at + 1 } };
      if (this.text[at] === '\\' && (this.text[at + 1] === '`' || this.text[at + 1] === '\\')) at++;
      name += this.text[at];
    }
    throw this.error('This backtick is never closed.', { start, end: start + 1 });
  }

  private scanString(start: number): Token {
    let text = '';
    STRING_BODY.lastIndex = start + 1;
    for (let found = STRING_BODY.exec(this.text); found; found = STRING_BODY.exec(this.text)) {
      const [whole, hex, escaped] = found;
      const end = STRING_BODY.lastIndex;
      if (whole === this.text[start]) return { kind: 'string', text, span: { start, end } };
      if (escaped !== undefined && !ESCAPES.has(escaped))
        throw this.error('This is no escape that formulas know. Write a backslash twice.', { start: found.index, end });
      text += hex ? String.fromCharCode(Number.parseInt(hex, 16)) : (ESCAPES.get(escaped) ?? whole);
    }
    throw this.error('This quote is never closed. A column name with a quote in it needs `backticks`.', {
      start,
      end: start + 1,
    });
  }

  private match(pattern: RegExp, at: number): string {
    pattern.lastIndex = at;
    return pattern.exec(this.text)?.[0] ?? '';
  }
}
