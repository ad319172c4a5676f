// Counts the cells of one JSON key by kind, so that its type can be inferred.
import { byteSet, SPACE } from '../ascii.js';
import { kindOfNumber, kindOfValue, textOfValue } from './json-cells.js';
import { type JsonColumn, NUMBER, STRING } from './json-column.js';
import { type CellKind, TypeStats } from './type-stats.js';
import { WordClassifier } from './words.js';

/** The bytes with which white space can start in UTF-8, and the control characters. */
const SPACE_STARTS = byteSet(/[^!-\xff]|[\xc2\xe1-\xe3\xef]/);
const NUMERAL_STARTS = byteSet(/[\d.+-]/);
/** The bytes of a numeral, of "-Infinity", and of the white space after them. */
const NUMERAL_BYTES = byteSet(/[\d.+\-eEIinfty]|[^!-~]/);
/** The first letters of NaN, of Infinity, and of the words for a missing value. */
const SPECIAL_WORD_STARTS = byteSet(/[nN#I]/);
const MAX_SPECIAL_WORD = 'Infinity'.length;
const MAX_ASCII = 0x7f;

/** Whether the bytes alone show that a string is neither a number nor a word for a missing value. */
function isOrdinaryText(text: Uint8Array, start: number, end: number): boolean {
  if (start === end || SPACE_STARTS[text[start]] === 1) return false;
  if (SPECIAL_WORD_STARTS[text[start]] === 1)
    return end - start > MAX_SPECIAL_WORD && text[end - 1] > SPACE && text[end - 1] <= MAX_ASCII;
  if (NUMERAL_STARTS[text[start]] === 0) return true;
  for (let at = start + 1; at < end; at++) if (NUMERAL_BYTES[text[at]] === 0) return true;
  return false;
}

/** Accumulates the `TypeStats` of one key, a group at a time. */
export class JsonColumnStats {
  readonly typeStats = new TypeStats();
  private readonly classifier = new WordClassifier();

  constructor(
    private readonly file: string,
    isPartial: boolean,
  ) {
    this.typeStats.isPartial = isPartial;
  }

  /** Counts the key's cells in one group. `lines` has the line of each row, for examples. */
  add(column: JsonColumn, lines: Float64Array): void {
    // A run of cells of the same kind is counted in one call.
    let first = 0;
    let kind = this.kindAt(column, first);
    const example = () => ({
      text: textOfValue(column.valueAt(first)),
      file: this.file,
      line: lines[column.rowOf(first)],
    });
    for (let cell = 1; cell < column.count; cell++) {
      const next = this.kindAt(column, cell);
      if (next === kind) continue;
      this.typeStats.add(kind, cell - first, example);
      first = cell;
      kind = next;
    }
    this.typeStats.add(kind, column.count - first, example);
  }

  private kindAt(column: JsonColumn, cell: number): CellKind {
    const tag = column.tags[cell];
    if (tag === NUMBER) return kindOfNumber(column.numbers[cell]);
    const { text, offsets } = column;
    if (tag === STRING && this.classifier.hasGivenUp && isOrdinaryText(text, offsets[cell], offsets[cell + 1]))
      return 'word';
    return kindOfValue(column.valueAt(cell), this.classifier);
  }
}
