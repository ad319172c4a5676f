// What the cells of a column of text show about its type, and the type that follows.
import { Bool, type DataType, Field, Float64, Int32, Int64, Null, Type, Utf8 } from 'apache-arrow';
import { listVectorType, sparseVectorType } from '../../columns/arrow-output.js';
import { HOLDS_KEY } from '../../columns/arrow-types.js';
import { formatCount, quote, RFormulaError } from '../../errors.js';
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
 * `padded` is digits with a zero in front, an `amount` is a number with a unit, and a `numeral` is a number that JSON
 * holds as a string. A `list` holds numbers, a `vector` is Spark's struct, and `nested` is any other JSON value.
 */
export type CellKind = (typeof KINDS)[number];

export interface Example {
  readonly text: string;
  readonly file: string;
  readonly line: number;
}

export class Evidence {
  private readonly counts = Object.fromEntries(KINDS.map((kind) => [kind, 0])) as Record<CellKind, number>;
  /** In the order in which they were met. */
  private readonly examples = new Map<CellKind, Example>();
  /** What holds only if the column is read as numbers. */
  readonly numberNotes: string[] = [];
  numberRefusal: RFormulaError | undefined;
  /** Set for a stream, whose later cells were not seen. */
  isPartial = false;

  add(kind: CellKind, count: number, example: () => Example): void {
    if (count > 0 && this.counts[kind] === 0) this.examples.set(kind, example());
    this.counts[kind] += count;
  }

  merge(other: Evidence): this {
    for (const [kind, example] of other.examples) this.add(kind, other.counts[kind], () => example);
    this.numberNotes.push(...other.numberNotes);
    this.numberRefusal ??= other.numberRefusal;
    this.isPartial ||= other.isPartial;
    return this;
  }

  count(...kinds: readonly CellKind[]): number {
    return kinds.reduce((sum, kind) => sum + this.counts[kind], 0);
  }

  first(...kinds: readonly CellKind[]): Example {
    const found = [...this.examples].filter(([kind]) => kinds.includes(kind)).map(([, example]) => example);
    return found.filter(({ file }) => file === found[0].file).sort((a, b) => a.line - b.line)[0];
  }
}

const NUMBERS = ['int32', 'int64', 'longInteger', 'real'] as const;
const VALUES = KINDS.filter((kind) => kind !== 'nullWord');

export function placeOf({ text, file, line }: Example): string {
  return `${quote(text)} on line ${formatCount(line)} of ${file}`;
}

export function typeAdvice(column: string, type: TextType): string {
  return `set types to {${quote(column)}: "${type}"}`;
}

/** The field of a column. `asked` is a type that the caller gave, or `carried` for a column that must lose no digit. */
export function fieldOf(
  name: string,
  evidence: Evidence,
  asked: TextType | 'carried' | undefined,
  note: (text: string) => void,
): Field {
  const field = (type: DataType, holds?: string): Field =>
    new Field(name, type, true, new Map(holds ? [[HOLDS_KEY, holds]] : []));
  const total = evidence.count(...VALUES);
  const only = (...kinds: readonly CellKind[]): boolean => total > 0 && evidence.count(...kinds) === total;
  const isCarriedAsText =
    asked === 'carried' && (evidence.numberRefusal || evidence.count('longInteger') > 0 || total === 0);
  if (asked === 'string' || isCarriedAsText) return field(new Utf8());
  if (asked === 'boolean' || (asked !== 'number' && only('boolean'))) return field(new Bool());
  if (asked === 'number' || only(...NUMBERS)) {
    if (evidence.numberRefusal) throw evidence.numberRefusal;
    for (const text of evidence.numberNotes.slice(0, 1)) note(text);
    if (only('int32', 'int64') && evidence.count('int64') > 0) return field(new Int64());
    return field(only('int32') && !evidence.isPartial ? new Int32() : new Float64());
  }
  if (total === 0) return field(new Null());
  if (only('list', 'vector')) return field(only('list') ? listVectorType() : sparseVectorType());
  if (asked === 'carried') return field(new Utf8());
  const holds =
    evidence.count('list', 'vector', 'nested') > 0
      ? 'nested values'
      : evidence.count('date') > total / 2
        ? 'dates'
        : undefined;
  if (holds) {
    const example = evidence.first(
      ...(holds === 'dates' ? (['date'] as const) : (['list', 'vector', 'nested'] as const)),
    );
    note(
      `Column ${quote(name)} holds ${holds}, such as ${quote(example.text)}, so "." leaves it out. To use them as levels, ${typeAdvice(name, 'string')}.`,
    );
  } else {
    const doubt = doubtAboutText(name, evidence, total);
    if (doubt) note(doubt);
  }
  return field(new Utf8(), holds);
}

/** Why a column that is read as text may have been meant otherwise. */
function doubtAboutText(name: string, evidence: Evidence, total: number): string | undefined {
  const opening = `Column ${quote(name)} is read as text`;
  const mostly = (...kinds: readonly CellKind[]): boolean => evidence.count(...kinds) >= total / 2;
  const others = (kinds: readonly CellKind[]): CellKind[] => VALUES.filter((kind) => !kinds.includes(kind));
  const asNumbers = `To read numbers, ${typeAdvice(name, 'number')}.`;
  if (evidence.count(...NUMBERS, 'padded', 'numeral') === total) {
    if (evidence.count('padded') === 0)
      return `${opening}, since ${placeOf(evidence.first('numeral'))} is in quotes. ${asNumbers}`;
    // Codes are no surprise, unless the column is otherwise plainly one of numbers.
    return mostly('padded')
      ? undefined
      : `${opening}, since ${placeOf(evidence.first('padded'))} starts with a zero. ${asNumbers}`;
  }
  for (const [noun, kinds] of [
    ['numbers', [...NUMBERS, 'padded', 'numeral']],
    ['booleans', ['boolean']],
  ] as const) {
    if (!mostly(...kinds)) continue;
    const example = evidence.first(...others(kinds));
    const count = total - evidence.count(...kinds);
    const rest = count > 1 ? ` and ${formatCount(count - 1)} more` : '';
    return `${opening}, though it holds ${noun} but for ${placeOf(example)}${rest}. To make that missing, set nullValues to [${quote(example.text)}].`;
  }
  if (!mostly('amount', ...NUMBERS)) return undefined;
  return `${opening}, since its numbers have units, as ${placeOf(evidence.first('amount'))} does. Take them off to read numbers.`;
}

/** By the type's id, since a schema that was sent to a worker has `Float` where it had `Float64`. */
const EXPECTED_CELLS: Partial<Record<Type, string>> = {
  [Type.Bool]: 'a boolean',
  [Type.Int]: 'an integer',
  [Type.Float]: 'a number',
};

export function misfit(column: string, type: DataType, example: Example): RFormulaError {
  const expected = EXPECTED_CELLS[type.typeId];
  const problem = expected ? `is not ${expected}` : 'does not fit what the start of the stream showed';
  const message = `Column ${quote(column)}: ${placeOf(example)} ${problem}. To make it missing, set nullValues to [${quote(example.text)}]; to read the column as text, ${typeAdvice(column, 'string')}.`;
  return new RFormulaError('COLUMN_TYPE', message, { column });
}
