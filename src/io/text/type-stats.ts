// The CSV and JSON readers count a column's cells by kind in a `TypeStats`, from which infer-field.ts chooses its type.
// The errors about cells that do not fit a type are here too.
import { type Field, Type } from 'apache-arrow';
import { setOption } from '../../advice.js';
import { formatCount, quote, RFormulaError } from '../../errors.js';
import { isKeptName, ownName } from '../kept-names.js';
import type { TextType } from '../read-options.js';
import { joinSpellings, PLAIN, type Spelling } from './spelling.js';

/** Every `CellKind`. */
export const KINDS = [
  'int32',
  'int64',
  'longInteger',
  'real',
  'padded',
  'boolean',
  'nullWord',
  'error',
  'word',
  'date',
  'amount',
  'money',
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
 * - `error`: a spreadsheet's error cell, such as #DIV/0!.
 * - `amount`: a number with a unit, such as 12%.
 * - `money`: a number with a currency sign. money.ts counts these apart, and adds each as a `real` or an `amount`.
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
  private readonly counts = new Map<CellKind, number>();
  /** The first cell of each kind, in order of appearance. */
  private readonly examples = new Map<CellKind, ExampleCell>();
  /** Notes to give only if the column is read as numbers. */
  readonly numberNotes: string[] = [];
  /** An error to throw only if the column is read as numbers, such as for an ambiguous decimal mark. */
  numberError: RFormulaError | undefined;
  /** Whether only the start of a stream was counted, so that later cells may differ. */
  isPartial = false;
  /** Whether the file itself tells numbers from text, as JSON does. */
  hasTypedCells = false;
  /** Whether the cells read back as they are written. It is known only for a column of `ReadContext.checksSpelling`. */
  spelling: Spelling = PLAIN;
  /** The sign of the amounts of money that were counted as numbers, and the first of them. */
  currency: { readonly sign: string; readonly example: ExampleCell } | undefined;
  /** A note to give if the column is read as text, in place of the usual one. */
  textNote: string | undefined;

  /** Counts `count` cells of a kind. `example` is called only for the first of that kind. */
  add(kind: CellKind, count: number, example: () => ExampleCell): void {
    if (count === 0) return;
    const before = this.counts.get(kind) ?? 0;
    if (before === 0) this.examples.set(kind, example());
    this.counts.set(kind, before + count);
  }

  /** Adds all that `other` holds, such as the same column of another file. */
  merge(other: TypeStats): this {
    for (const [kind, example] of other.examples) this.add(kind, other.count(kind), () => example);
    this.numberNotes.push(...other.numberNotes);
    this.numberError ??= other.numberError;
    this.isPartial ||= other.isPartial;
    this.hasTypedCells ||= other.hasTypedCells;
    this.spelling = joinSpellings(this.spelling, other.spelling);
    this.textNote ??= other.textNote;
    this.currency ??= other.currency;
    if (this.currency && other.currency && this.currency.sign !== other.currency.sign) {
      const message = `The files have amounts in two currencies: ${describeCell(this.currency.example)}, and ${describeCell(other.currency.example)}. Convert them to one.`;
      this.numberError ??= new RFormulaError('COLUMN_TYPE', message);
    }
    return this;
  }

  /** Returns the number of cells of any of these kinds. */
  count(...kinds: readonly CellKind[]): number {
    let sum = 0;
    for (const [kind, count] of this.counts) if (kinds.includes(kind)) sum += count;
    return sum;
  }

  /** Returns the earliest cell of any of these kinds. There must be one. */
  first(...kinds: readonly CellKind[]): ExampleCell {
    const found = [...this.examples].filter(([kind]) => kinds.includes(kind)).map(([, example]) => example);
    return found.filter(({ file }) => file === found[0].file).sort((a, b) => a.line - b.line)[0];
  }
}

/** Describes a cell for a message, as in `"abc" on line 3 of "a.csv"`. */
export function describeCell({ text, file, line }: ExampleCell): string {
  return `${quote(text)} on line ${formatCount(line)} of ${file}`;
}

/** Returns the words of a message that tell the user how to set a column's type. */
export function typeAdvice(column: string, type: TextType): string {
  return setOption('types', [column, type]);
}

/** Returns the error for a cell such as `1,234`, when nothing shows whether its mark is a decimal one. */
export function ambiguousMarkError(column: string, cell: ExampleCell): RFormulaError {
  const number = cell.text.replace(/[^-\d.,]|\.(?!\d)/g, '');
  const [mark, other] = number.includes(',') ? [',', '.'] : ['.', ','];
  const message =
    `Column ${quote(column)}: ${describeCell(cell)} could be ${Number(number.replace(mark, '.'))} or ${Number(number.replace(mark, ''))}, and no other number in the file tells which. ` +
    `For the first, ${setOption('decimal', mark)}; for the second, ${setOption('decimal', other)}.`;
  return new RFormulaError('BAD_FILE', message, { column });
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
export function cellTypeError({ name, type }: Field, example: ExampleCell): RFormulaError {
  const column = ownName(name);
  const expected = isKeptName(name) ? undefined : EXPECTED_CELLS[type.typeId as Type];
  const problem = expected ? `is not ${expected}` : 'does not fit what the start of the stream showed';
  const message = `Column ${quote(column)}: ${describeCell(example)} ${problem}. To make it missing, ${setOption('nullValues', [example.text])}; to read the column as text, ${typeAdvice(column, 'string')}.`;
  return new RFormulaError('COLUMN_TYPE', message, { column });
}
