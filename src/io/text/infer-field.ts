// Chooses the type of a column of a text file from the counts of its cells, and tells the user about doubtful cases.
import { Bool, type DataType, Field, Float64, Int32, Int64, Null, Utf8 } from 'apache-arrow';
import { setOption } from '../../advice.js';
import { listVectorType, sparseVectorType } from '../../columns/arrow-output.js';
import { HOLDS_KEY, RESPONSE_REFUSAL } from '../../columns/arrow-types.js';
import { INFERRED_TYPES } from '../../columns/inferred-types.js';
import { formatCount, pluralize, quote, RFormulaError } from '../../errors.js';
import { LEFT_OUT } from '../../fit/notes.js';
import { rName } from '../../formula/r-text.js';
import { dateAdvice } from '../../functions/dates/advice.js';
import { NUMERALS_KEY } from '../kept-names.js';
import type { TextType } from '../read-options.js';
import { PLAIN, REWRITTEN } from './spelling.js';
import { type CellKind, describeCell, KINDS, type TypeStats, typeAdvice } from './type-stats.js';

/**
 * How the caller will use a column: as a given type, or as one of these.
 * - `unused`: it is not encoded, so it must cause no note and no error.
 * - `kept`: it is copied to the output, so every cell must come out as it went in.
 * - `keptTyped`: the same, in an output that has types. There `True` is the boolean, and not the word.
 */
export type TypeHint = TextType | 'unused' | 'kept' | 'keptTyped' | LevelsHint;

/**
 * The hints for a column that is matched to a model's levels, by what those are.
 * - `numberLevels`: all are numbers that their value finds, as 2 finds both "2" and "2.0".
 * - `mixedLevels`: some are such numbers, and the others are words.
 * - `spelledLevels`: some may be found only by their text, as "1.10" and "NA" are.
 */
type LevelsHint = 'numberLevels' | 'mixedLevels' | 'spelledLevels';

const NUMBERS = ['int32', 'int64', 'longInteger', 'real'] as const;
const NUMERALS = [...NUMBERS, 'padded', 'numeral'] as const;
const NESTED = ['list', 'vector', 'nested'] as const;
const VALUES = KINDS.filter((kind) => kind !== 'nullWord' && kind !== 'error');

/** Whether the column has values, and all are of these kinds. */
const hasOnly = (stats: TypeStats, ...kinds: readonly CellKind[]): boolean =>
  stats.count(...kinds) > 0 && stats.count(...kinds) === stats.count(...VALUES);

/** Chooses the Arrow field of a column from its counts, and calls `note` if the choice may surprise the user. */
export function inferField(
  name: string,
  stats: TypeStats,
  hint: TypeHint | undefined,
  note: (text: string) => void,
): Field {
  const field = (type: DataType, ...metadata: [string, string][]): Field =>
    new Field(name, type, true, new Map(metadata));
  if (hint === 'keptTyped' && hasOnly(stats, 'boolean')) return field(new Bool());
  if (hint === 'unused' || hint === 'kept' || hint === 'keptTyped') {
    const type = readsBack(stats) ? ownType(stats) : undefined;
    if (type) return field(type);
    // A stream that starts with plain numbers may go on with other text, so JSON's writer decides cell by cell.
    const startsPlain = hint === 'keptTyped' && stats.isPartial && stats.spelling !== REWRITTEN;
    return (stats.hasTypedCells || (startsPlain && stats.count('nullWord') === 0)) && hasOnly(stats, ...NUMBERS)
      ? field(new Utf8(), [NUMERALS_KEY, 'true'])
      : field(new Utf8());
  }
  if (stats.count('error') > 0) {
    note(
      `Column ${quote(name)} has ${pluralize(stats.count('error'), 'error cell')} of a spreadsheet, read as missing, such as ${describeCell(stats.first('error'))}.`,
    );
  }
  const asked =
    hint === 'numberLevels' || hint === 'mixedLevels' || hint === 'spelledLevels' ? typeForLevels(stats, hint) : hint;
  if (asked === 'string') return field(new Utf8());
  if (asked === 'boolean') return field(new Bool());
  if (asked === 'number' || hasOnly(stats, ...NUMBERS)) {
    if (stats.numberError) throw stats.numberError;
    for (const text of stats.numberNotes.slice(0, 1)) note(text);
    return field(numberType(stats));
  }
  if (stats.count(...VALUES) === 0) return field(new Null());
  const type = ownType(stats);
  if (type) return field(type);
  const holds =
    stats.count(...NESTED) > 0 ? 'nested values' : stats.count('date') > stats.count(...VALUES) / 2 ? 'dates' : '';
  if (!holds) {
    const doubt = stats.textNote ?? noteAboutText(name, stats);
    if (doubt) note(doubt);
    return field(Object.defineProperty(new Utf8(), RESPONSE_REFUSAL, { value: responseRefusal(name, stats) }));
  }
  const example = holds === 'dates' ? stats.first('date') : stats.first(...NESTED);
  note(
    `Column ${quote(name)} holds ${holds}, such as ${quote(example.text)}, ${LEFT_OUT}. ${holds === 'dates' ? `${dateAdvice(rName(name))} ` : ''}To use them as levels, ${typeAdvice(name, 'string')}.`,
  );
  return field(new Utf8(), [HOLDS_KEY, holds]);
}

/** The type that all the column's values have, or undefined if only text can hold them. */
function ownType(stats: TypeStats): DataType | undefined {
  if (hasOnly(stats, 'boolean')) return new Bool();
  if (hasOnly(stats, ...NUMBERS)) return numberType(stats);
  if (hasOnly(stats, 'list')) return listVectorType();
  return hasOnly(stats, 'list', 'vector') ? sparseVectorType() : undefined;
}

function numberType(stats: TypeStats): DataType {
  const isLong = hasOnly(stats, 'int32', 'int64') && stats.count('int64') > 0;
  const type = isLong ? new Int64() : hasOnly(stats, 'int32') && !stats.isPartial ? new Int32() : new Float64();
  INFERRED_TYPES.add(type);
  return type;
}

/** The type that Spark's reader would infer for a column of numbers, or `none` if it has no value. */
export function numbersLookLike(stats: TypeStats): 'integer' | 'double' | 'none' {
  return stats.count(...VALUES) === 0 ? 'none' : hasOnly(stats, 'int32', 'int64') ? 'integer' : 'double';
}

/** Whether every cell is known to be written again as it is, once it has been read as `ownType`. */
function readsBack(stats: TypeStats): boolean {
  // Any later cell of a stream of CSV may be one that would not.
  if ((stats.isPartial && !stats.hasTypedCells) || stats.spelling === REWRITTEN) return false;
  return stats.count('longInteger') === 0 && (stats.spelling === PLAIN || hasOnly(stats, 'int32', 'int64'));
}

/**
 * How to read a column whose cells are matched to a model's levels. `readTable` gives numbers and booleans as such, and
 * they then match by value, so they are read the same way here unless that could miss a level that the text has.
 */
function typeForLevels(stats: TypeStats, hint: LevelsHint): TextType {
  const isExact = stats.hasTypedCells || readsBack(stats);
  if (stats.currency || (hint !== 'numberLevels' && stats.isPartial)) return 'string';
  if (hint === 'spelledLevels' && (!isExact || stats.count('nullWord') > 0)) return 'string';
  if (hasOnly(stats, 'boolean')) return 'boolean';
  return hasOnly(stats, 'int32', 'int64', 'real') && !stats.numberError ? 'number' : 'string';
}

/** Names the first cell that is of none of these kinds, and counts the others. */
function describeOthers(stats: TypeStats, kinds: readonly CellKind[]): { text: string; advice: string } {
  const others = VALUES.filter((kind) => !kinds.includes(kind));
  const [example, count] = [stats.first(...others), stats.count(...others)];
  return {
    text: describeCell(example) + (count > 1 ? ` and ${formatCount(count - 1)} more` : ''),
    advice: `To make that missing, ${setOption('nullValues', [example.text])}`,
  };
}

/** Returns a note if a column that is read as text was probably meant to hold numbers or booleans. */
function noteAboutText(name: string, stats: TypeStats): string | undefined {
  const opening = `Column ${quote(name)} is read as text`;
  const mostly = (...kinds: readonly CellKind[]): boolean => stats.count(...kinds) >= stats.count(...VALUES) / 2;
  const asNumbers = `To read numbers, ${typeAdvice(name, 'number')}.`;
  if (hasOnly(stats, ...NUMERALS)) {
    if (stats.count('padded') === 0)
      return `${opening}, since ${describeCell(stats.first('numeral'))} is in quotes. ${asNumbers}`;
    // A column of mostly zero-padded identifiers is expected to be text, and needs no note.
    return mostly('padded')
      ? undefined
      : `${opening}, since ${describeCell(stats.first('padded'))} starts with a zero. ${asNumbers}`;
  }
  for (const [noun, kinds] of [
    ['numbers', NUMERALS],
    ['booleans', ['boolean']],
  ] as const) {
    if (!mostly(...kinds)) continue;
    const { text, advice } = describeOthers(stats, kinds);
    return `${opening}, though it holds ${noun} but for ${text}. ${advice}.`;
  }
  if (!mostly('amount', ...NUMBERS)) return undefined;
  return `${opening}, since its numbers have units, as ${describeCell(stats.first('amount'))} does. Take them off to read numbers.`;
}

/**
 * Throws if a response would be read as text although most of its cells are numbers. Its label would be the index of a
 * class, which looks like a number but has nothing to do with the one in the file.
 */
export function checkResponse(name: string, stats: TypeStats): void {
  const message = responseRefusal(name, stats);
  if (message) throw new RFormulaError('COLUMN_TYPE', message, { column: name });
}

/** The message of `checkResponse`, or undefined if the column may be a response. */
function responseRefusal(name: string, stats: TypeStats): string | undefined {
  const isMost = (...kinds: readonly CellKind[]): boolean => stats.count(...kinds) > stats.count(...VALUES) / 2;
  const refuse = (problem: string, advice: string): string =>
    `The response ${quote(name)} ${problem}. ${advice}; to take each value as a class, ${typeAdvice(name, 'string')}.`;
  if (hasOnly(stats, ...NUMBERS)) return undefined;
  if (hasOnly(stats, ...NUMERALS)) {
    const asNumbers = `To read numbers, ${typeAdvice(name, 'number')}`;
    if (stats.count('padded') === 0)
      return refuse(`has numbers in quotes, such as ${describeCell(stats.first('numeral'))}`, asNumbers);
    // Digits with a zero in front are codes, which are classes, unless fractions outnumber them.
    if (stats.count('real') <= stats.count('padded')) return undefined;
    return refuse(`holds numbers, but ${describeCell(stats.first('padded'))} starts with a zero`, asNumbers);
  }
  // Fractions are seldom classes, so with them a third is enough.
  if (isMost(...NUMBERS, 'numeral') || stats.count('real') > stats.count(...VALUES) / 3) {
    const { text, advice } = describeOthers(stats, NUMERALS);
    return refuse(`holds numbers but for ${text}`, advice);
  }
  // Other units, as in "3 star" or "30 days", often name classes.
  if (isMost(...NUMBERS, 'amount') && /[%‰(\p{Sc}]/u.test(stats.first('amount').text)) {
    const cell = describeCell(stats.first('amount'));
    return refuse(`has numbers with units, such as ${cell}`, 'To read numbers, take the units off');
  }
  return undefined;
}
