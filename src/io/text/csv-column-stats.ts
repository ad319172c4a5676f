// Adds up what the first pass finds in one column of a CSV file, and works out the column's decimal mark.

import { setOption } from '../../advice.js';
import { quote } from '../../errors.js';
import * as layout from '../../kernel/csv-layout.js';
import { type ClassCounts, countOfClasses, hasBareNulls } from './csv-classes.js';
import type { DecimalMark } from './csv-column.js';
import { addMoney, countOfMoney, firstAmbiguous, type MoneyCounts } from './money.js';
import { joinSpellings, PLAIN, type Spelling } from './spelling.js';
import { ambiguousMarkError, type CellKind, describeCell, type ExampleCell, TypeStats } from './type-stats.js';
import { MAX_WORD_LEAD } from './words.js';

/** The kind of each class of cell whose kind does not depend on the decimal mark. */
const KIND_OF_CLASS: ReadonlyMap<number, CellKind> = new Map([
  [layout.CLASS_NULL_WORD, 'nullWord'],
  [layout.CLASS_ERROR, 'error'],
  [layout.CLASS_BOOLEAN, 'boolean'],
  [layout.CLASS_ZERO_PADDED, 'padded'],
  [layout.CLASS_INT32, 'int32'],
  [layout.CLASS_INT64, 'int64'],
  [layout.CLASS_LONG_INTEGER, 'longInteger'],
  [layout.CLASS_REAL, 'real'],
  [layout.CLASS_AMBIGUOUS_POINT, 'real'],
  [layout.CLASS_AMBIGUOUS_COMMA, 'real'],
]);

/** The counts and first examples of the classes of one column's cells, over all the rows scanned so far. */
export class CsvColumnStats {
  /** The number of cells of each class, indexed by the class with its flags. */
  readonly counts = new Float64Array(layout.CLASS_COUNT);
  /** The first cell of each class. */
  private readonly examples = new Map<number, ExampleCell>();
  /** The cells of the class "word", divided into dates, amounts and other words. */
  private readonly words = new TypeStats();
  /** The lead that a `WordClassifier` would have after all the rows so far. */
  wordLead = 0;
  /** The cells of the class "word" that are amounts of money. */
  readonly money: MoneyCounts = new Map();
  /** Whether the cells so far read back as they are written, or undefined if that is not checked. */
  spelling: Spelling | undefined;

  constructor(
    readonly index: number,
    checksSpelling: boolean,
  ) {
    this.spelling = checksSpelling ? PLAIN : undefined;
  }

  /**
   * Whether a block's counts are valid here. A block parsed on a thread starts from a guessed word lead. Its counts are
   * valid unless the true lead would have made the classifier give up at another cell.
   */
  canAdd({ lead: { start, highest } }: ClassCounts): boolean {
    const { wordLead } = this;
    if (wordLead === start || wordLead > MAX_WORD_LEAD) return true;
    return Math.max(highest, highest - start + wordLead) <= MAX_WORD_LEAD;
  }

  /** Adds the counts of the next rows. `lineShift` is added to the line numbers of their examples. */
  add({ counts, examples, words, money, spelling, lead }: ClassCounts, lineShift = 0): void {
    const moved = (example: ExampleCell): ExampleCell => ({ ...example, line: example.line + lineShift });
    for (const [cellClass, example] of examples) {
      if (this.counts[cellClass] === 0) this.examples.set(cellClass, moved(example));
      this.counts[cellClass] += counts[cellClass];
    }
    const hasGivenUp = this.wordLead > MAX_WORD_LEAD;
    for (const [kind, { count, example }] of words)
      this.words.add(hasGivenUp ? 'word' : kind, count, () => moved(example));
    for (const [key, amounts] of money) {
      const known = this.money.get(key);
      if (hasGivenUp) this.words.add('word', amounts.count, () => moved(amounts.example));
      else if (known) known.count += amounts.count;
      else this.money.set(key, { ...amounts, example: moved(amounts.example) });
    }
    if (spelling !== undefined) this.spelling = joinSpellings(this.spelling ?? PLAIN, spelling);
    if (!hasGivenUp) this.wordLead += lead.end - lead.start;
  }

  /** Whether every cell is empty. */
  get isEmpty(): boolean {
    return this.countOf(layout.CLASS_EMPTY) === this.counts.reduce((sum, count) => sum + count);
  }

  /** The number of cells that are numbers only with this decimal mark. */
  countWith(mark: DecimalMark): number {
    return this.countOf(mark === '.' ? layout.CLASS_POINT : layout.CLASS_COMMA) + countOfMoney(this.money, mark);
  }

  /** The decimal mark that the column's own cells show most often, or undefined if none shows one. */
  get decimal(): DecimalMark | undefined {
    const [points, commas] = [this.countWith('.'), this.countWith(',')];
    return points + commas === 0 ? undefined : points >= commas ? '.' : ',';
  }

  /** Whether it has no more words than decimal numbers, so that its mark says something about the other columns. */
  get isNumeric(): boolean {
    return this.countOf(layout.CLASS_WORD) - countOfMoney(this.money) <= this.countWith('.') + this.countWith(',');
  }

  /** The first cell such as `1,234`, which could be 1.234 or 1234, if no other cell of the column tells which. */
  get ambiguous(): ExampleCell | undefined {
    return this.decimal
      ? undefined
      : (this.firstOf(layout.CLASS_AMBIGUOUS_COMMA) ??
          this.firstOf(layout.CLASS_AMBIGUOUS_POINT) ??
          firstAmbiguous(this.money));
  }

  /** Whether an unquoted word such as NA means a missing value, even if the column is read as text. */
  hasBareNulls(isHeaderQuoted: boolean): boolean {
    return hasBareNulls(this.counts, isHeaderQuoted);
  }

  /**
   * Converts the counts to `TypeStats`. A number with the other decimal mark counts as a word.
   * @param decimal The column's mark, or undefined if nothing has shown what its ambiguous cells mean.
   * @param isGiven Whether the user set the mark, and so needs no note about it.
   */
  toTypeStats(name: string, decimal: DecimalMark | undefined, isGiven: boolean): TypeStats {
    const stats = new TypeStats().merge(this.words);
    for (const [cellClass, example] of [...this.examples].sort((a, b) => a[1].line - b[1].line)) {
      const baseClass = cellClass & layout.CLASS_MASK;
      const isMarked = baseClass === layout.CLASS_POINT || baseClass === layout.CLASS_COMMA;
      const kind = isMarked
        ? (baseClass === layout.CLASS_COMMA) === (decimal === ',')
          ? 'real'
          : 'word'
        : KIND_OF_CLASS.get(baseClass);
      if (kind) stats.add(kind, this.counts[cellClass], () => example);
    }
    const { ambiguous } = this;
    if (ambiguous && !decimal) stats.numberError = ambiguousMarkError(name, ambiguous);
    const overruled = this.decimal === ',' && decimal === '.' && !isGiven && this.firstOf(layout.CLASS_COMMA);
    if (overruled)
      stats.textNote = `Column ${quote(name)} is read as text: ${describeCell(overruled)} is no number, since other columns show that the decimal mark is a point. If it is a comma, ${setOption('decimal', ',')}.`;
    const comma =
      decimal === ',' ? (this.firstOf(layout.CLASS_COMMA) ?? this.firstOf(layout.CLASS_AMBIGUOUS_COMMA)) : undefined;
    const grouped =
      this.first((cellClass) => (cellClass & layout.CLASS_GROUPED) !== 0) ??
      this.firstOf(decimal === ',' ? layout.CLASS_AMBIGUOUS_POINT : layout.CLASS_AMBIGUOUS_COMMA);
    const conventions = [...(comma ? ['a decimal comma'] : []), ...(grouped ? ['thousands separators'] : [])];
    if (conventions.length > 0 && !isGiven) {
      stats.numberNotes.push(
        `Column ${quote(name)} is read as numbers with ${conventions.join(' and ')}, as in ${describeCell((grouped ?? comma) as ExampleCell)}.`,
      );
    }
    stats.spelling = this.spelling ?? PLAIN;
    addMoney(stats, name, this.money, decimal);
    return stats;
  }

  private countOf(baseClass: number): number {
    return countOfClasses(this.counts, baseClass);
  }

  private first(matches: (cellClass: number) => boolean): ExampleCell | undefined {
    return [...this.examples].filter(([cellClass]) => matches(cellClass)).sort((a, b) => a[1].line - b[1].line)[0]?.[1];
  }

  private firstOf(baseClass: number): ExampleCell | undefined {
    return this.first((cellClass) => (cellClass & layout.CLASS_MASK) === baseClass);
  }
}
