// What the first pass over a CSV file decides about a column, beside its type.

/** The character between the whole and the fractional digits of a number. */
export type DecimalMark = '.' | ',';

/** How to read the cells of one column. It is plain data, so it can be sent to a worker. */
export interface CsvColumn {
  /** The column's position in the file, from 0. */
  readonly index: number;
  readonly decimal: DecimalMark;
  /** The currency sign that the column's numbers may have. */
  readonly sign: string | undefined;
  /** Whether an unquoted word such as NA means a missing value, even if the column is read as text. */
  readonly hasBareNulls: boolean;
}
