// Infers the type of a column of a text file. The CSV and JSON readers count the column's cells by kind in a
// `TypeStats`, and `inferField` chooses the type from those counts and tells the user about doubtful cases.

import { Bool, type DataType, Field, Float64, Int32, Int64, Null, Type, Utf8 } from 'apache-arrow';
import { setOption } from '../../advice.js';
import { listVectorType, sparseVectorType } from '../../columns/arrow-output.js';
import { HOLDS_KEY } from '../../columns/arrow-types.js';
import { formatCount, quote, RFormulaError } from '../../errors.js';
import { LEFT_OUT } from '../../fit/notes.js';
import type { TextType } from '../read-options.js';

const KINDS = [
  'int32',
  'int64',
  'longInteger',
  'real',
  'padded',
  'boolean',
  'nullWord',
  'word',
  'date',
  'amount',
  'numeral',
  'list',
  'vector',
  'nested',
] as const;

/**
 * What a cell looks like. These are the kinds whose names need explaining:
 * - `longInteger`: an integer beyond 64 bits.
 * - `padded`: digits with a leading zero, such as 007.
 * - `nullWord`: a word for a missing value, such as NA.
 * - `amount`: a number with a unit, such as $5.
 * - `numeral`: a number that JSON holds as a string.
 * - `list`, `vector` and `nested`: a JSON array of numbers, Spark's vector struct, and any other array or object.
 */
export type CellKind = (typeof KINDS)[number];

/** A cell and where it is, to quote in a message. */
export interface ExampleCell {
  readonly text: string;
  readonly file: string;
  readonly line: number;
}

/** The number of a column's cells of each kind, with the first example of each. */
export class TypeStats {
  private readonly counts = Object.fromEntries(KINDS.map((kind) => [kind, 0])) as Record<CellKind, number>;
  /** The first cell of each kind, in order of appearance. */
  private readonly examples = new Map<CellKind, ExampleCell>();
  /** Notes to give only if the column is read as numbers. */
  readonly numberNotes: string[] = [];
  /** An error to throw only if the column is read as numbers, such as for an ambiguous decimal mark. */
  numberError: RFormulaError | undefined;
  /** Whether only the start of a stream was counted, so that later cells may differ. */
  isPartial = false;

  /** Counts `count` cells of a kind. `example` is called only for the first of that kind. */
  add(kind: CellKind, count: number, example: () => ExampleCell): void {
    if (count > 0 && this.counts[kind] === 0) this.examples.set(kind, example());
    this.counts[kind] += count;
  }

  /** Adds all that `other` holds, such as the same column of another file. */
  merge(other: TypeStats): this {
    for (const [kind, example] of other.examples) this.add(kind, other.counts[kind], () => example);
    this.numberNotes.push(...other.numberNotes);
    this.numberError ??= other.numberError;
    this.isPartial ||= other.isPartial;
    return this;
  }

  /** Returns the number of cells of any of these kinds. */
  count(...kinds: readonly CellKind[]): number {
    return kinds.reduce((sum, kind) => sum + this.counts[kind], 0);
  }

  /** Returns the earliest cell of any of these kinds. There must be one. */
  first(...kinds: readonly CellKind[]): ExampleCell {
    const found = [...this.examples].filter(([kind]) => kinds.includes(kind)).map(([, example]) => example);
    return found.filter(({ file }) => file === found[0].file).sort((a, b) => a.line - b.line)[0];
  }
}

const NUMBERS = ['int32', 'int64', 'longInteger', 'real'] as const;
const VALUES = KINDS.filter((kind) => kind !== 'nullWord');

/** Describes a cell for a message, as in `"abc" on line 3 of "a.csv"`. */
export function describeCell({ text, file, line }: ExampleCell): string {
  return `${quote(text)} on line ${formatCount(line)} of ${file}`;
}

/** Returns the words of a message that tell the user how to set a column's type. */
export function typeAdvice(column: string, type: TextType): string {
  return setOption('types', [column, type]);
}

/**
 * Chooses the Arrow field of a column from its counts, and calls `note` if the choice may surprise the user.
 * @param asked A type that the caller requires, or `carried` for a column that is only copied and must lose no digit.
 */
export function inferField(
  name: string,
  stats: TypeStats,
  asked: TextType | 'carried' | undefined,
  note: (text: string) => void,
): Field {
  const field = (type: DataType, holds?: string): Field =>
    new Field(name, type, true, new Map(holds ? [[HOLDS_KEY, holds]] : []));
  const total = stats.count(...VALUES);
  const only = (...kinds: readonly CellKind[]): boolean => total > 0 && stats.count(...kinds) === total;
  const isCarriedAsText = asked === 'carried' && (stats.numberError || stats.count('longInteger') > 0 || total === 0);
  if (asked === 'string' || isCarriedAsText) return field(new Utf8());
  if (asked === 'boolean' || (asked !== 'number' && only('boolean'))) return field(new Bool());
  if (asked === 'number' || only(...NUMBERS)) {
    if (stats.numberError) throw stats.numberError;
    for (const text of stats.numberNotes.slice(0, 1)) note(text);
    if (only('int32', 'int64') && stats.count('int64') > 0) return field(new Int64());
    return field(only('int32') && !stats.isPartial ? new Int32() : new Float64());
  }
  if (total === 0) return field(new Null());
  if (only('list', 'vector')) return field(only('list') ? listVectorType() : sparseVectorType());
  if (asked === 'carried') return field(new Utf8());
  const holds =
    stats.count('list', 'vector', 'nested') > 0
      ? 'nested values'
      : stats.count('date') > total / 2
        ? 'dates'
        : undefined;
  if (holds) {
    const example = stats.first(...(holds === 'dates' ? (['date'] as const) : (['list', 'vector', 'nested'] as const)));
    note(
      `Column ${quote(name)} holds ${holds}, such as ${quote(example.text)}, ${LEFT_OUT}. To use them as levels, ${typeAdvice(name, 'string')}.`,
    );
  } else {
    const doubt = noteAboutText(name, stats, total);
    if (doubt) note(doubt);
  }
  return field(new Utf8(), holds);
}

/** Returns a note if a column that is read as text was probably meant to hold numbers or booleans. */
function noteAboutText(name: string, stats: TypeStats, total: number): string | undefined {
  const opening = `Column ${quote(name)} is read as text`;
  const mostly = (...kinds: readonly CellKind[]): boolean => stats.count(...kinds) >= total / 2;
  const others = (kinds: readonly CellKind[]): CellKind[] => VALUES.filter((kind) => !kinds.includes(kind));
  const asNumbers = `To read numbers, ${typeAdvice(name, 'number')}.`;
  if (stats.count(...NUMBERS, 'padded', 'numeral') === total) {
    if (stats.count('padded') === 0)
      return `${opening}, since ${describeCell(stats.first('numeral'))} is in quotes. ${asNumbers}`;
    // A column of mostly zero-padded identifiers is expected to be text, and needs no note.
    return mostly('padded')
      ? undefined
      : `${opening}, since ${describeCell(stats.first('padded'))} starts with a zero. ${asNumbers}`;
  }
  for (const [noun, kinds] of [
    ['numbers', [...NUMBERS, 'padded', 'numeral']],
    ['booleans', ['boolean']],
  ] as const) {
    if (!mostly(...kinds)) continue;
    const example = stats.first(...others(kinds));
    const count = total - stats.count(...kinds);
    const rest = count > 1 ? ` and ${formatCount(count - 1)} more` : '';
    return `${opening}, though it holds ${noun} but for ${describeCell(example)}${rest}. To make that missing, ${setOption('nullValues', [example.text])}.`;
  }
  if (!mostly('amount', ...NUMBERS)) return undefined;
  return `${opening}, since its numbers have units, as ${describeCell(stats.first('amount'))} does. Take them off to read numbers.`;
}

/**
 * What a cell of each type must be. The key is the type's id, since a schema that was sent to a worker has `Float`
 * where it had `Float64`.
 */
const EXPECTED_CELLS: Partial<Record<Type, string>> = {
  [Type.Bool]: 'a boolean',
  [Type.Int]: 'an integer',
  [Type.Float]: 'a number',
};

/** Returns the error for a cell that cannot be read as its column's type. */
export function cellTypeError(column: string, type: DataType, example: ExampleCell): RFormulaError {
  const expected = EXPECTED_CELLS[type.typeId];
  const problem = expected ? `is not ${expected}` : 'does not fit what the start of the stream showed';
  const message = `Column ${quote(column)}: ${describeCell(example)} ${problem}. To make it missing, ${setOption('nullValues', [example.text])}; to read the column as text, ${typeAdvice(column, 'string')}.`;
  return new RFormulaError('COLUMN_TYPE', message, { column });
}
