// Counts one column's cells by class, over some rows. The kernel gives each cell a class, such as "int32" or "word",
// with flags for quotes and thousands separators (see kernel/csv-layout.ts). `CsvColumnStats` adds up the counts.
import * as layout from '../../kernel/csv-layout.js';
import type { CellClasses, CsvScanner } from '../../kernel/csv-scanner.js';
import type { Split } from './csv-rows.js';
import { countMoney, type MoneyCounts } from './money.js';
import { type Spelling, spellingAfter } from './spelling.js';
import type { CellKind, ExampleCell } from './type-stats.js';
import { WordClassifier, type WordLead } from './words.js';

/** The counts for one column in some rows. It is plain data, so a worker can return it. */
export interface ClassCounts {
  /** The number of cells of each class, indexed by the class with its flags. */
  readonly counts: Float64Array;
  /** The first cell of each class. */
  readonly examples: Map<number, ExampleCell>;
  /** The cells of the class "word", divided into dates, amounts and other words, in order of first appearance. */
  readonly words: Map<CellKind, { count: number; readonly example: ExampleCell }>;
  /** The cells of the class "word" that are amounts of money. They are not among `words`. */
  readonly money: MoneyCounts;
  /** Whether the cells read back as they are written, or undefined if that is not checked. */
  spelling: Spelling | undefined;
  /** How the lead of the column's `WordClassifier` changed over these rows. */
  readonly lead: WordLead;
}

/**
 * The classes of one column's cells in some rows, with access to the text and line of the few that need a closer look.
 */
export interface ClassifiedCells extends CellClasses {
  textAt(row: number): string;
  lineAt(row: number): number;
}

/** Returns one column's classified cells in a split. Pass the classes if the scanner has already found them. */
export function cellsOfSplit(
  { scanner, firstLine }: Split,
  column: number,
  { classes, counts } = scanner.classify(column),
): ClassifiedCells {
  const textAt = (row: number): string => scanner.cell(row, column).text;
  return { classes, counts, textAt, lineAt: (row) => firstLine + scanner.lines[row] };
}

/** Accumulates the `ClassCounts` of one column. */
export class ClassCounter {
  readonly result: ClassCounts;
  private readonly classifier: WordClassifier;

  /** @param before What is known of the column before these rows: its `WordClassifier`'s lead, and its spelling. */
  constructor(
    private readonly file: string,
    { wordLead, spelling }: { readonly wordLead: number; readonly spelling: Spelling | undefined },
  ) {
    this.classifier = new WordClassifier(wordLead);
    const counts = new Float64Array(layout.CLASS_COUNT);
    const { lead } = this.classifier;
    this.result = { counts, examples: new Map(), words: new Map(), money: new Map(), spelling, lead };
  }

  /** Looks at the spelling of the cells that the scanner has just split, if this column's is checked. */
  checkSpelling(scanner: CsvScanner, column: number): void {
    const { result } = this;
    if (result.spelling !== undefined) result.spelling = spellingAfter(result.spelling, scanner, column);
  }

  add({ classes, counts, textAt, lineAt }: ClassifiedCells): void {
    const { result, classifier, file } = this;
    const exampleAt = (row: number): ExampleCell => ({ text: textAt(row), file, line: lineAt(row) });
    let words = 0;
    for (let cellClass = 0; cellClass < layout.CLASS_COUNT; cellClass++) {
      if (counts[cellClass] === 0) continue;
      if (result.counts[cellClass] === 0) result.examples.set(cellClass, exampleAt(classes.indexOf(cellClass)));
      result.counts[cellClass] += counts[cellClass];
      if ((cellClass & layout.CLASS_MASK) === layout.CLASS_WORD) words += counts[cellClass];
    }
    for (let row = 0; words > 0; row++) {
      if ((classes[row] & layout.CLASS_MASK) !== layout.CLASS_WORD) continue;
      // Once the classifier has given up, all the remaining words are counted in one step.
      const count = classifier.hasGivenUp ? words : 1;
      const kind = classifier.hasGivenUp ? 'word' : classifier.kindOf(textAt(row));
      const known = result.words.get(kind);
      if (kind === 'money') countMoney(result.money, classifier.money, () => exampleAt(row));
      else if (known) known.count += count;
      else result.words.set(kind, { count, example: exampleAt(row) });
      words -= count;
    }
  }
}

/** Returns how many cells have any of these classes, whatever their flags. */
export function countOfClasses(counts: ArrayLike<number>, ...classes: readonly number[]): number {
  let sum = 0;
  for (const baseClass of classes)
    for (let cellClass = baseClass; cellClass < layout.CLASS_COUNT; cellClass += layout.CLASS_MASK + 1)
      sum += counts[cellClass];
  return sum;
}

/**
 * Whether an unquoted word such as NA means a missing value in a column of text. It does if all the other values are
 * quoted, since that is how R tells "NA" for Namibia from a missing value. With no other values, the header decides.
 */
export function hasBareNulls(counts: Float64Array, isHeaderQuoted: boolean): boolean {
  let [quoted, bare] = [0, 0];
  for (let cellClass = 0; cellClass < counts.length; cellClass++) {
    const count = counts[cellClass];
    const baseClass = cellClass & layout.CLASS_MASK;
    if (baseClass === layout.CLASS_EMPTY || baseClass === layout.CLASS_ERROR || cellClass === layout.CLASS_NULL_WORD)
      continue;
    if (cellClass & layout.CLASS_QUOTED) quoted += count;
    else bare += count;
  }
  return quoted + bare === 0 ? isHeaderQuoted : bare === 0;
}
