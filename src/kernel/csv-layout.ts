// The records and codes that the CSV scanner shares with TypeScript. Both languages compile this file, so it holds only
// integer constants. Fields are indices of 32-bit words, and each `_WORDS` constant is the size of a record.

// The scanner's record: its settings, and then its state.
/** The byte that separates cells. */
export const SCAN_DELIMITER = 0;
/** One of the `QUOTING_` values. */
export const SCAN_QUOTING = 1;
/** The number of cells in a row. A row may have more if they are empty. */
export const SCAN_WIDTH = 2;
/** The fewest cells that a row may have, or `ANY_WIDTH`. The missing cells are read as empty. */
export const SCAN_MIN_WIDTH = 3;
/** The byte offset of the first row that has not been scanned. */
export const SCAN_POSITION = 4;
/** The line at that position. A quoted cell can span lines, so this is not a count of rows. */
export const SCAN_LINE = 5;
/** One of the `FAULT_` values, for the row at that position. */
export const SCAN_FAULT = 6;
/** The number of cells in the row that was scanned last. */
export const SCAN_CELL_COUNT = 7;
/** The number of rows that were skipped because they held only delimiters. */
export const SCAN_EMPTY_ROWS = 8;
export const SCAN_WORDS = 9;

/** Inside quotes, a quote is written twice. */
export const QUOTING_DOUBLE = 0;
/** Inside quotes, a quote follows a backslash, as Spark writes it. */
export const QUOTING_BACKSLASH = 1;
/** Quotes are ordinary text. */
export const QUOTING_NONE = 2;

/** The scan met no malformed row. */
export const FAULT_NONE = 0;
/** A row has too many cells or too few. */
export const FAULT_WIDTH = 1;
/** Text follows a cell's closing quote. */
export const FAULT_STRAY_QUOTE = 2;
/** The file ends inside quotes. */
export const FAULT_OPEN_QUOTE = 3;
/** A cell is longer than `MAX_CELL_BYTES`. */
export const FAULT_LONG_CELL = 4;

/** A cell's record starts with the address of its text. */
export const CELL_START = 0;
/** The length of the text in bytes, combined with the two flags below. */
export const CELL_SIZE = 1;
export const CELL_WORDS = 2;
/** The cell was in quotes, which its text does not include. */
export const CELL_QUOTED = 0x40000000;
/** The text holds escapes, which must be removed when it is read. */
export const CELL_ESCAPED = 0x20000000;
export const CELL_LENGTH_MASK = 0x1fffffff;
/** The longest cell that the scanner accepts: 64 MiB. */
export const MAX_CELL_BYTES = 0x4000000;

// A cell's class says what its text could be. It is one of these values, combined with the two flags below.
export const CLASS_EMPTY = 0;
/** NA, N/A or null, in any case. */
export const CLASS_NULL_WORD = 1;
/** The word true or false, in any case. */
export const CLASS_BOOLEAN = 2;
/** Any text that fits no other class. */
export const CLASS_WORD = 3;
/** An integer with a leading zero, such as a postcode. */
export const CLASS_ZERO_PADDED = 4;
export const CLASS_INT32 = 5;
export const CLASS_INT64 = 6;
/** An integer that is too large for 64 bits. */
export const CLASS_LONG_INTEGER = 7;
/** A number that is no integer and has no decimal mark: `1e-3`, `NaN`. */
export const CLASS_REAL = 8;
/** A number only if the decimal mark is a point. */
export const CLASS_POINT = 9;
/** A number only if the decimal mark is a comma. */
export const CLASS_COMMA = 10;
/** A number whose point could be a decimal mark or a thousands separator: `1.234`. */
export const CLASS_AMBIGUOUS_POINT = 11;
/** A number whose comma could be either: `1,234`. */
export const CLASS_AMBIGUOUS_COMMA = 12;
/** A spreadsheet's error cell, such as #DIV/0!. It is a missing value, also among text. */
export const CLASS_ERROR = 13;
/** The bits of a class without its flags. */
export const CLASS_MASK = 15;
/** A flag: the cell was in quotes. */
export const CLASS_QUOTED = 16;
/** A flag: the number has thousands separators. */
export const CLASS_GROUPED = 32;
/** The number of possible classes, with their flags. */
export const CLASS_COUNT = 64;

/** A decimal with up to this many digits reads back from a double as it was written. */
export const EXACT_DIGITS = 15;

// The outcome of converting one cell.
export const OUTCOME_VALUE = 0;
export const OUTCOME_MISSING = 1;
/** A number that the kernel cannot round: it is too near the midpoint of two doubles, or too extreme. */
export const OUTCOME_UNROUNDED = 2;
/** Text that is not a number, in a column that is read as numbers. */
export const OUTCOME_NOT_A_NUMBER = 3;

/** The lowest and the highest exponent in the table of powers of ten (powers-of-ten.ts). */
export const MIN_POWER = -330;
export const MAX_POWER = 308;

/**
 * A minimum width that accepts short rows and leaves their missing cells unset. The search for a header allows a
 * million columns, and emptying those for each row would take most of its time.
 */
export const ANY_WIDTH = -1;
