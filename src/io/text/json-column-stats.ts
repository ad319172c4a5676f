// Counts the cells of one JSON key by kind, so that its type can be inferred.
import { byteSet, HASH, SPACE } from '../ascii.js';
import type { DecimalMark } from './csv-column.js';
import { kindOfNumber, kindOfValue, textOfValue } from './json-cells.js';
import { type JsonColumn, LITERAL, NUMBER, STRING } from './json-column.js';
import { addMoney, type Currency, countMoney, countOfMoney, type MoneyCounts, suggestsPoint } from './money.js';
import { joinSpellings, REWRITTEN, spellingOf } from './spelling.js';
import { type CellKind, TypeStats } from './type-stats.js';
import { WordClassifier } from './words.js';

/** The bytes with which white space can start in UTF-8, and the control characters. */
const SPACE_STARTS = byteSet(/[^!-\xff]|[\xc2\xe1-\xe3\xef]/);
const NUMERAL_STARTS = byteSet(/[\d.+-]/);
/** The bytes of a numeral, of "-Infinity", and of the white space after them. */
const NUMERAL_BYTES = byteSet(/[\d.+\-eEIinfty]|[^!-~]/);
/** The first letters of NaN, of Infinity, and of the words for a missing value. */
const SPECIAL_WORD_STARTS = byteSet(/[nNI]/);
const MAX_SPECIAL_WORD = 'Infinity'.length;
const MAX_ASCII = 0x7f;

/** Whether the bytes alone show that a string is neither a number nor a word for a missing value. */
function isOrdinaryText(text: Uint8Array, start: number, end: number): boolean {
  if (start === end || text[start] === HASH || SPACE_STARTS[text[start]] === 1) return false;
  if (SPECIAL_WORD_STARTS[text[start]] === 1)
    return end - start > MAX_SPECIAL_WORD && text[end - 1] > SPACE && text[end - 1] <= MAX_ASCII;
  if (NUMERAL_STARTS[text[start]] === 0) return true;
  for (let at = start + 1; at < end; at++) if (NUMERAL_BYTES[text[at]] === 0) return true;
  return false;
}

/** Accumulates the `TypeStats` of one key, a group at a time. */
export class JsonColumnStats {
  readonly typeStats = new TypeStats();
  /** How to read the key's amounts of money, if it has any. `finish` sets it. */
  currency: Currency | undefined;
  private readonly money: MoneyCounts = new Map();
  private readonly classifier = new WordClassifier();

  constructor(
    private readonly file: string,
    isPartial: boolean,
  ) {
    this.typeStats.isPartial = isPartial;
    this.typeStats.hasTypedCells = true;
  }

  /** Counts the key's cells in one group. `lines` has the line of each row, for examples. */
  add(column: JsonColumn, lines: Float64Array): void {
    // A run of cells of the same kind is counted in one call.
    let first = 0;
    let kind: CellKind | undefined;
    const exampleAt = (cell: number) => () => ({
      text: textOfValue(column.valueAt(cell)),
      file: this.file,
      line: lines[column.rowOf(cell)],
    });
    for (let cell = 0; cell <= column.count; cell++) {
      const next = cell < column.count ? this.kindAt(column, cell) : undefined;
      if (next === 'money') countMoney(this.money, this.classifier.money, exampleAt(cell));
      if (next === kind) continue;
      if (kind && kind !== 'money') this.typeStats.add(kind, cell - first, exampleAt(first));
      first = cell;
      kind = next;
    }
  }

  /** Settles what the amounts of money are, once all cells are counted. `given` is the user's decimal mark. */
  finish(name: string, given: DecimalMark | undefined): void {
    const { money, typeStats } = this;
    const [points, commas] = [countOfMoney(money, '.'), countOfMoney(money, ',')];
    const decimal = given ?? (commas > points ? ',' : points > 0 || suggestsPoint(money) ? '.' : undefined);
    addMoney(typeStats, name, money, decimal);
    this.currency = typeStats.currency && { sign: typeStats.currency.sign, decimal: decimal ?? '.' };
  }

  private kindAt(column: JsonColumn, cell: number): CellKind {
    const tag = column.tags[cell];
    if (tag === NUMBER) return kindOfNumber(column.numbers[cell]);
    const { typeStats } = this;
    if (tag === LITERAL && typeStats.spelling !== REWRITTEN)
      typeStats.spelling = joinSpellings(typeStats.spelling, spellingOf(textOfValue(column.valueAt(cell))));
    const { text, offsets } = column;
    if (tag === STRING && this.classifier.hasGivenUp && isOrdinaryText(text, offsets[cell], offsets[cell + 1]))
      return 'word';
    return kindOfValue(column.valueAt(cell), this.classifier);
  }
}
