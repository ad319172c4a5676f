// The first pass over a CSV file: what the cells of each column can be.
import { quote, RFormulaError } from '../../errors.js';
import * as layout from '../../kernel/csv-layout.js';
import { type ClassCounts, countOfClasses, hasBareNulls } from './csv-classes.js';
import { type CellKind, Evidence, type Example, placeOf } from './evidence.js';
import { MAX_WORD_LEAD } from './words.js';

export type Decimal = '.' | ',';

const KIND_OF_CLASS: ReadonlyMap<number, CellKind> = new Map([
  [layout.CLASS_NULL_WORD, 'nullWord'],
  [layout.CLASS_BOOLEAN, 'boolean'],
  [layout.CLASS_PADDED, 'padded'],
  [layout.CLASS_INT32, 'int32'],
  [layout.CLASS_INT64, 'int64'],
  [layout.CLASS_LONG_INTEGER, 'longInteger'],
  [layout.CLASS_REAL, 'real'],
  [layout.CLASS_DOUBTFUL_POINT, 'real'],
  [layout.CLASS_DOUBTFUL_COMMA, 'real'],
]);

export class ColumnSurvey {
  /** By class, flags and all. */
  readonly counts = new Float64Array(layout.CLASS_COUNT);
  private readonly examples = new Map<number, Example>();
  private readonly words = new Evidence();
  /** That of a `WordSorter` that has seen all the rows so far. */
  wordLead = 0;

  constructor(readonly index: number) {}

  /** Whether a block that was counted from another lead sorted its words as it would have from the true one. */
  canAdd({ course: { start, highest } }: ClassCounts): boolean {
    const { wordLead } = this;
    if (wordLead === start || wordLead > MAX_WORD_LEAD) return true;
    return Math.max(highest, highest - start + wordLead) <= MAX_WORD_LEAD;
  }

  /** Adds the counts of the next rows, whose lines are `lineShift` further on than they say. */
  add({ counts, examples, words, course }: ClassCounts, lineShift = 0): void {
    const moved = (example: Example): Example => ({ ...example, line: example.line + lineShift });
    for (const [found, example] of examples) {
      if (this.counts[found] === 0) this.examples.set(found, moved(example));
      this.counts[found] += counts[found];
    }
    const hasGivenUp = this.wordLead > MAX_WORD_LEAD;
    for (const [kind, { count, example }] of words)
      this.words.add(hasGivenUp ? 'word' : kind, count, () => moved(example));
    if (!hasGivenUp) this.wordLead += course.end - course.start;
  }

  get isEmpty(): boolean {
    return this.countOf(layout.CLASS_EMPTY) === this.counts.reduce((sum, count) => sum + count);
  }

  /** The decimal mark that its own cells show, if it is a column of numbers. */
  get decimal(): Decimal | undefined {
    const [points, commas] = [this.countOf(layout.CLASS_POINT), this.countOf(layout.CLASS_COMMA)];
    return points + commas === 0 ? undefined : points >= commas ? '.' : ',';
  }

  /** Whether what it shows about the decimal mark counts for the other columns too. */
  get isNumeric(): boolean {
    return this.countOf(layout.CLASS_WORD) <= this.countOf(layout.CLASS_POINT) + this.countOf(layout.CLASS_COMMA);
  }

  /** A cell such as `1,234`, where no other cell of the column tells what it means. */
  get doubtful(): Example | undefined {
    return this.decimal
      ? undefined
      : (this.firstOf(layout.CLASS_DOUBTFUL_COMMA) ?? this.firstOf(layout.CLASS_DOUBTFUL_POINT));
  }

  hasBareNulls(isHeaderQuoted: boolean): boolean {
    return hasBareNulls(this.counts, isHeaderQuoted);
  }

  /** With no `decimal`, nothing has settled what its doubtful cells mean. */
  evidence(name: string, decimal: Decimal | undefined, isGiven: boolean): Evidence {
    const evidence = new Evidence().merge(this.words);
    for (const [found, example] of [...this.examples].sort((a, b) => a[1].line - b[1].line)) {
      const plain = found & layout.CLASS_MASK;
      const isMarked = plain === layout.CLASS_POINT || plain === layout.CLASS_COMMA;
      const kind = isMarked
        ? (plain === layout.CLASS_COMMA) === (decimal === ',')
          ? 'real'
          : 'word'
        : KIND_OF_CLASS.get(plain);
      if (kind) evidence.add(kind, this.counts[found], () => example);
    }
    const { doubtful } = this;
    if (doubtful && !decimal) {
      const [mark, other] = doubtful.text.includes(',') ? [',', '.'] : ['.', ','];
      const message =
        `Column ${quote(name)}: ${placeOf(doubtful)} could be ${Number(doubtful.text.replace(mark, '.'))} or ${Number(doubtful.text.replace(mark, ''))}, and no other number in the file tells which. ` +
        `For the first, set decimal to "${mark}"; for the second, set decimal to "${other}".`;
      evidence.numberRefusal = new RFormulaError('BAD_FILE', message, { column: name });
    }
    const comma =
      decimal === ',' ? (this.firstOf(layout.CLASS_COMMA) ?? this.firstOf(layout.CLASS_DOUBTFUL_COMMA)) : undefined;
    const grouped =
      this.first((found) => (found & layout.CLASS_GROUPED) !== 0) ??
      this.firstOf(decimal === ',' ? layout.CLASS_DOUBTFUL_POINT : layout.CLASS_DOUBTFUL_COMMA);
    const habits = [...(comma ? ['a decimal comma'] : []), ...(grouped ? ['thousands separators'] : [])];
    if (habits.length > 0 && !isGiven) {
      evidence.numberNotes.push(
        `Column ${quote(name)} is read as numbers with ${habits.join(' and ')}, as in ${placeOf((grouped ?? comma) as Example)}.`,
      );
    }
    return evidence;
  }

  private countOf(plain: number): number {
    return countOfClasses(this.counts, plain);
  }

  private first(matches: (found: number) => boolean): Example | undefined {
    return [...this.examples].filter(([found]) => matches(found)).sort((a, b) => a[1].line - b[1].line)[0]?.[1];
  }

  private firstOf(plain: number): Example | undefined {
    return this.first((found) => (found & layout.CLASS_MASK) === plain);
  }
}
