// What rformula can do and Spark cannot. Such a stage would fail there, or give other numbers, so it is not saved.
import { quote } from '../../errors.js';
import type { Factor, HandleInvalid, Spec, Term } from '../../fit/spec.js';
import { levelCount } from '../../plan/widths.js';
import { notForSpark } from '../../spark/not-for-spark.js';

/** A column name, as Spark's parser takes it. */
const NAME = /(?:[a-zA-Z]|\.[a-zA-Z_])[a-zA-Z0-9._]*/g;
/** Spark's grammar, for text in which each name is `x`. An operand may have parentheses, and perhaps a power. */
const OPERAND = String.raw`\(*[x.01](?:\)|\^[1-9]\d*)*`;
const FORMULA = new RegExp(`^x?~${OPERAND}(?:[-+*:]${OPERAND})*$`);
const LONE_SURROGATE = /\p{Surrogate}/u;

export function checkDialect(dialect: string): void {
  if (dialect !== 'spark') throw notForSpark('Spark has no dialect "r"');
}

/** Throws if Spark's parser would. A fitted formula needs no such check, since Spark does not parse it again. */
export function checkFormulaText(text: string): void {
  const shape = text.replace(NAME, 'x').replace(/[ \t\r\n]/g, '');
  if (FORMULA.test(shape) && !/\^\d+\^/.test(shape)) return;
  throw notForSpark(
    `Spark cannot parse ${quote(text)}. It has no functions, backticks, names beyond ASCII, "**", or sign before the first term`,
  );
}

/** Throws if Spark could not compute a fitted formula's features. */
export function checkSpec(spec: Spec, mode: HandleInvalid): void {
  const { factors, label } = spec;
  for (const { call, column } of label ? [...factors, label] : factors) {
    if (call !== undefined) throw notForSpark(`Spark's formulas have no functions, such as ${quote(call)}`);
    if (/^$|[.`]/.test(column)) throw notForSpark(`Spark cannot use a column called ${quote(column)}`);
  }
  for (const factor of factors) {
    const badLevel =
      factor.type === 'string' && factor.levels.find((level) => level === '' || LONE_SURROGATE.test(level));
    if (typeof badLevel === 'string')
      throw notForSpark(`Spark cannot have the level ${quote(badLevel)} of ${quote(factor.column)}`);
  }
  if (label?.classes && label.type === 'boolean')
    throw notForSpark(`Spark cannot index the boolean response ${quote(label.column)}`);
  for (const term of spec.terms.filter(({ factors: own }) => own.length > 1)) {
    for (const factor of term.factors.map((index) => factors[index])) {
      const problem = problemInInteraction(factor, term, spec, mode);
      if (problem) throw notForSpark(`${quote(factor.column)} is in an interaction, and ${problem}`);
    }
  }
}

function problemInInteraction(factor: Factor, term: Term, spec: Spec, mode: HandleInvalid): string | undefined {
  if (factor.type === 'boolean') return 'Spark cannot multiply booleans';
  if (factor.type === 'vector' && factor.attributes.length === 0 && !spec.isOpen)
    return 'Spark cannot multiply vectors that have no ml_attr metadata';
  if (factor.type === 'string' && levelCount(factor, mode) === 1 && !term.isZero)
    return 'has one level, for which Spark writes zeros';
  return undefined;
}
