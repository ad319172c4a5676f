// A column of a text file can be needed twice: as the number 1.1 by the formula, and as the text `1.10` by `keep`. So a
// kept one is read as a field of its own, whose name has a mark that the output takes off again.

/** No column's name ends with this. */
const MARK = '\0kept';

/** The name of the field that reads a column as it is written. */
export const keptName = (column: string): string => column + MARK;

/** Whether a field reads its column as it is written. */
export const isKeptName = (field: string): boolean => field.endsWith(MARK);

/** The name of the column that a field reads. */
export const ownName = (field: string): string => (isKeptName(field) ? field.slice(0, -MARK.length) : field);

/** The key of the field metadata on kept text that holds numbers, so that JSON gets them without quotes. */
export const NUMERALS_KEY = 'rformula.numerals';
