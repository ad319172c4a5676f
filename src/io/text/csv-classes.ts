// Counts the classes of one column's cells over some rows. The counts of blocks add up in a `ColumnSurvey`.
import * as layout from '../../kernel/csv-layout.js';
import type { CellClasses } from '../../kernel/csv-scanner.js';
import type { Split } from './csv-rows.js';
import type { CellKind, Example } from './evidence.js';
import { type SorterCourse, WordSorter } from './words.js';

/** Plain data. */
export interface ClassCounts {
  /** By class, flags and all. */
  readonly counts: Float64Array;
  /** The first cell of each class. */
  readonly examples: Map<number, Example>;
  /** The cells of the class "word", sorted into dates, amounts and other words, in the order in which those were met. */
  readonly words: Map<CellKind, { count: number; readonly example: Example }>;
  readonly course: SorterCourse;
}

/** One column's cells in some rows: their classes, and a way to get at the few that are looked at more closely. */
export interface ClassifiedCells extends CellClasses {
  textAt(row: number): string;
  lineAt(row: number): number;
}

export function cellsOfSplit(
  { scanner, firstLine }: Split,
  column: number,
  { classes, counts } = scanner.classify(column),
): ClassifiedCells {
  const textAt = (row: number): string => scanner.cell(row, column).text;
  return { classes, counts, textAt, lineAt: (row) => firstLine + scanner.lines[row] };
}

export class ClassCounter {
  readonly result: ClassCounts;
  private readonly sorter: WordSorter;

  /** @param lead is that of the column's `WordSorter` before these rows. */
  constructor(
    private readonly file: string,
    lead = 0,
  ) {
    this.sorter = new WordSorter(lead);
    const { course } = this.sorter;
    this.result = { counts: new Float64Array(layout.CLASS_COUNT), examples: new Map(), words: new Map(), course };
  }

  add({ classes, counts, textAt, lineAt }: ClassifiedCells): void {
    const { result, sorter, file } = this;
    const exampleAt = (row: number): Example => ({ text: textAt(row), file, line: lineAt(row) });
    let words = 0;
    for (let found = 0; found < layout.CLASS_COUNT; found++) {
      if (counts[found] === 0) continue;
      if (result.counts[found] === 0) result.examples.set(found, exampleAt(classes.indexOf(found)));
      result.counts[found] += counts[found];
      if ((found & layout.CLASS_MASK) === layout.CLASS_WORD) words += counts[found];
    }
    for (let row = 0; words > 0; row++) {
      if ((classes[row] & layout.CLASS_MASK) !== layout.CLASS_WORD) continue;
      const count = sorter.hasGivenUp ? words : 1;
      const kind = sorter.hasGivenUp ? 'word' : sorter.kindOf(textAt(row));
      const known = result.words.get(kind);
      if (known) known.count += count;
      else result.words.set(kind, { count, example: exampleAt(row) });
      words -= count;
    }
  }
}

/** How many cells are of any of these classes, with any flags. */
export function countOfClasses(counts: ArrayLike<number>, ...classes: readonly number[]): number {
  let sum = 0;
  for (const plain of classes)
    for (let found = plain; found < layout.CLASS_COUNT; found += layout.CLASS_MASK + 1) sum += counts[found];
  return sum;
}

/** R quotes every string and leaves NA bare, and so tells Namibia from a missing value. */
export function hasBareNulls(counts: Float64Array, isHeaderQuoted: boolean): boolean {
  let [quoted, bare] = [0, 0];
  for (const [found, count] of counts.entries()) {
    if ((found & layout.CLASS_MASK) === layout.CLASS_EMPTY || found === layout.CLASS_NULL_WORD) continue;
    if (found & layout.CLASS_QUOTED) quoted += count;
    else bare += count;
  }
  return quoted + bare === 0 ? isHeaderQuoted : bare === 0;
}
