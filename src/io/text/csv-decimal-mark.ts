// Decides the decimal mark of each column of a CSV file. A column's own cells can leave it open, as `1,234` does, or
// mislead, as the list `"2,3"` does. Then the file's other columns decide, whether they were asked for or not, because
// the answer must not depend on which columns are read.
import type { DecimalMark } from './csv-column.js';
import type { CsvColumnStats } from './csv-column-stats.js';
import type { CsvHeader } from './csv-header.js';
import { suggestsPoint } from './money.js';

/** What all the columns of a file show. */
interface FileMarks {
  /** The mark of the file, or undefined if no column shows one, or if they disagree and none wins. */
  readonly shown: DecimalMark | undefined;
  /** Whether some columns show a comma, but the point wins. */
  readonly overrulesComma: boolean;
}

/** The decimal marks of one file's columns. */
export class DecimalMarks {
  private fileMarks: Promise<FileMarks> | undefined;
  private mayHavePoints: boolean | undefined;

  /** @param allColumns returns the statistics of every column, which may take a pass over the file. */
  constructor(
    private readonly header: CsvHeader,
    private readonly allColumns: () => Promise<readonly CsvColumnStats[]>,
  ) {}

  /**
   * Returns a column's mark, or undefined if it stays ambiguous.
   * @param isPartial says that only the start of a stream was seen, so that later cells may need a mark.
   */
  async of(column: CsvColumnStats, isPartial: boolean): Promise<DecimalMark | undefined> {
    const { decimal, ambiguous, money } = column;
    const { delimiter } = this.header.rules;
    if (decimal === '.' || !(decimal || ambiguous || isPartial)) return '.';
    if (decimal === ',') {
      // This saves a pass over the usual file with decimal commas, whose first rows have no point in any number.
      this.mayHavePoints ??=
        delimiter === ',' || this.header.sample.some(({ cells }) => cells.some((cell) => /^-?\d*\.\d+$/.test(cell)));
      return column.isNumeric && this.mayHavePoints && (await this.ofFile()).overrulesComma ? '.' : ',';
    }
    const { shown } = await this.ofFile();
    if (shown || !ambiguous) return shown ?? '.';
    // Most programs mean a fraction by 1.234, but those that put semicolons between cells may mean thousands.
    if (delimiter === ';') return undefined;
    return (money.size > 0 ? suggestsPoint(money) : !ambiguous.text.includes(',')) ? '.' : undefined;
  }

  private ofFile(): Promise<FileMarks> {
    this.fileMarks ??= this.allColumns().then((columns) => {
      const [points, commas] = (['.', ','] as const).map((mark) => {
        const own = columns.filter(({ isNumeric, decimal }) => isNumeric && decimal === mark);
        return { columns: own.length, cells: own.reduce((sum, column) => sum + column.countWith(mark), 0) };
      });
      if (commas.columns === 0) return { shown: points.columns > 0 ? '.' : undefined, overrulesComma: false };
      // Semicolons between cells are themselves a sign of the comma, so there the point needs more.
      const overrulesComma =
        this.header.rules.delimiter === ';'
          ? points.cells > commas.cells
          : points.cells >= commas.cells || points.columns >= commas.columns;
      return { shown: overrulesComma ? '.' : points.columns === 0 ? ',' : undefined, overrulesComma };
    });
    return this.fileMarks;
  }
}
