// The records of the CSV scanner. Both languages compile this file, so it holds only integer constants.

/** The scanner's settings, and then where it stands. Fields are indices of 32-bit words. */
export const SCAN_DELIMITER = 0;
export const SCAN_QUOTING = 1;
/** A row has this many cells. It may have more if they are empty, and it may have as few as `SCAN_LEAST_WIDTH`. */
export const SCAN_WIDTH = 2;
export const SCAN_LEAST_WIDTH = 3;
export const SCAN_POSITION = 4;
export const SCAN_LINE = 5;
export const SCAN_FAULT = 6;
/** The count of cells in the last row that was scanned. */
export const SCAN_FOUND = 7;
/** The count of rows that were passed over because they held only delimiters. */
export const SCAN_EMPTY_ROWS = 8;
export const SCAN_WORDS = 9;

/** Inside quotes, a quote is written twice, or after a backslash as Spark does. Or quotes are ordinary text. */
export const QUOTING_DOUBLE = 0;
export const QUOTING_BACKSLASH = 1;
export const QUOTING_NONE = 2;

export const FAULT_NONE = 0;
export const FAULT_WIDTH = 1;
export const FAULT_STRAY_QUOTE = 2;
export const FAULT_OPEN_QUOTE = 3;
export const FAULT_LONG_CELL = 4;

/** A cell is the address of its text, and its length with two flags. */
export const CELL_START = 0;
export const CELL_SIZE = 1;
export const CELL_WORDS = 2;
export const CELL_QUOTED = 0x40000000;
export const CELL_ESCAPED = 0x20000000;
export const CELL_LENGTH_MASK = 0x1fffffff;
export const LONGEST_CELL = 0x4000000;

/** What a cell's text can be. A cell's class is one of these, with the two flags below. */
export const CLASS_EMPTY = 0;
export const CLASS_NULL_WORD = 1;
export const CLASS_BOOLEAN = 2;
export const CLASS_WORD = 3;
/** Digits with a zero in front, such as a postcode. */
export const CLASS_PADDED = 4;
export const CLASS_INT32 = 5;
export const CLASS_INT64 = 6;
export const CLASS_LONG_INTEGER = 7;
/** A number that is no integer and has no decimal mark: `1e-3`, `NaN`. */
export const CLASS_REAL = 8;
/** A number only if the decimal mark is a point, or only if it is a comma. */
export const CLASS_POINT = 9;
export const CLASS_COMMA = 10;
/** A number under either mark, with two different values: `1.234`, and `1,234`. */
export const CLASS_DOUBTFUL_POINT = 11;
export const CLASS_DOUBTFUL_COMMA = 12;
export const CLASS_MASK = 15;
export const CLASS_QUOTED = 16;
/** The number has thousands separators. */
export const CLASS_GROUPED = 32;
export const CLASS_COUNT = 64;

/** What became of a cell that was converted. */
export const OUTCOME_VALUE = 0;
export const OUTCOME_MISSING = 1;
/** A number too near the middle of two doubles, or too extreme, for the kernel to round. */
export const OUTCOME_HARD = 2;
export const OUTCOME_MISFIT = 3;

/** The table of powers of ten holds the top 64 bits of each, rounded down. */
export const LEAST_POWER = -330;
export const MOST_POWER = 308;

/**
 * A least width that takes rows as they come, and leaves the cells past their end unset.
 * The search for a header allows a million columns, and emptying those for each row would be most of its time.
 */
export const ANY_WIDTH = -1;
