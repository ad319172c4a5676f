// Formats numbers, names and calls as R prints them. R names the columns of a model matrix with these texts.
import type { Constant, Operand } from './tree.js';

const MAX_DIGITS = 15;
/** The operators that R prints without spaces around them. */
const UNSPACED_OPERATORS = ['/', '^', ':', '%%', '%/%'];
const KEYWORDS = 'if else repeat while function for next break in TRUE FALSE NULL Inf NaN NA'.split(' ');

/** Formats a number as R does: with at most 15 significant digits, and with an exponent if that is shorter. */
export function rNumberText(value: number): string {
  if (!Number.isFinite(value)) return String(value).replace('Infinity', 'Inf');
  const rounded = Number(value.toPrecision(MAX_DIGITS));
  const [digits, power] = rounded.toExponential().split('e');
  const scientific = withExponent(digits, Number(power));
  const decimals = Math.max(0, digits.replace(/\D/g, '').length - 1 - Number(power));
  if (decimals > scientific.length || Number(power) >= scientific.length) return scientific;
  const fixed = rounded.toFixed(decimals);
  return fixed.length <= scientific.length ? fixed : scientific;
}

/** Appends an exponent with a sign and at least two digits, as in `1.5e+03`. */
export function withExponent(digits: string, power: number): string {
  return `${digits}e${power < 0 ? '-' : '+'}${String(Math.abs(power)).padStart(2, '0')}`;
}

/** Formats a name as R does: in backticks, unless it is a valid identifier. */
export function rName(name: string): string {
  const isPlain = /^(?:\p{L}|\.(?!\d))[\p{L}\p{M}\p{N}._]*$/u.test(name) && !KEYWORDS.includes(name);
  return isPlain ? name : `\`${name.replace(/[`\\]/g, '\\$&')}\``;
}

function rConstantText(value: Constant): string {
  if (typeof value === 'number') return rNumberText(value);
  return typeof value === 'string' ? JSON.stringify(value) : value === null ? 'NA' : value ? 'TRUE' : 'FALSE';
}

/**
 * Turns an expression back into text, as R's `deparse` does.
 *
 * @param exactly Keeps all the digits of numbers, so that the text can serve as a key. R keeps only 15.
 */
export function deparse(node: Operand, exactly = false): string {
  const inner = (operand: Operand): string => deparse(operand, exactly);
  switch (node.kind) {
    case 'name':
      return node.name === 'NULL' ? node.name : rName(node.name);
    case 'literal': {
      const { value, suffix } = node;
      const isRounded = typeof value === 'number' && Number(value.toPrecision(MAX_DIGITS)) !== value;
      return suffix || (exactly && isRounded) ? `${value}${suffix ?? ''}` : rConstantText(value);
    }
    case 'group':
      return `(${inner(node.inner)})`;
    case 'unary':
      return node.operator + inner(node.operand);
    case 'chain':
      return node.operators.reduce(
        (left, { text }, at) =>
          left + (UNSPACED_OPERATORS.includes(text) ? text : ` ${text} `) + inner(node.operands[at + 1]),
        inner(node.operands[0]),
      );
    case 'call':
      // The parser has put this `I()` around a response such as `100/mpg`. The user did not write it.
      if (node.isImplied) return inner(node.args[0].value);
      return `${node.name}(${node.args.map(({ name, value }) => (name ? `${rName(name.name)} = ` : '') + inner(value)).join(', ')})`;
  }
}
