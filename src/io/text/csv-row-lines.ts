import { SCAN_LINE } from '../../kernel/csv-layout.js';
import type { CsvScanner } from '../../kernel/csv-scanner.js';

/**
 * Counts the rows and the lines of a CSV block, and knows the line on which each row begins. Most blocks have a row on
 * every line, so no list is kept until a row has several lines or a line has no row.
 */
export class RowLines {
  rows = 0;
  lines = 0;
  /** The line of each row, counted from the block's start. It is undefined while that equals the row's number. */
  listed: number[] | undefined;

  /** Adds the rows that the scanner has just split. */
  add(scanner: CsvScanner): void {
    const lines = scanner.state(SCAN_LINE);
    if (this.listed || lines !== scanner.rows) {
      this.listed ??= Array.from({ length: this.rows }, (_, row) => row);
      for (const line of scanner.lines) this.listed.push(this.lines + line);
    }
    this.rows += scanner.rows;
    this.lines += lines;
  }

  /** Returns the line on which a row begins. */
  lineOf(row: number): number {
    return this.listed?.[row] ?? row;
  }
}
