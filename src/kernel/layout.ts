/**
 * The records that TypeScript writes and the kernel reads. Both languages compile this file, so it holds only
 * integer constants. Fields are indices of 32-bit words, and each `_WORDS` constant is the size of a record.
 *
 *     Plan:  header | terms | products | digits | factors
 *
 * The Plan tells the kernel how to compute a formula's matrix for a window: the range of rows that it holds at a time.
 * A slot is an array with an item for each of those rows. It holds numbers, or codes, which are the indices of levels.
 * It is an input, a constant (1 for numbers, 0 for codes), or the result of a step. There are two kinds of step: a
 * product multiplies two number slots, and a digit step joins two code slots as `left * radix + right`, like the digits
 * of a number. Terms share the steps that they have in common: `a:b:c` and `d:b:c` both use `b * c`.
 *
 * For each row, a term without vectors is one value, `left * right`, in one column, `start + code`, where `left`,
 * `right` and `code` are slots. In `x:g:h`, with 3 levels of h, the value is `x * 1` and the code is `g * 3 + h`.
 * A factor of several numbers, such as a spline, makes a term for each. A plan with vectors lists each term's factors,
 * and has only the steps that drop a level.
 */

// The Plan's header.
/** The number of output columns. */
export const PLAN_WIDTH = 0;
export const PLAN_TERM_COUNT = 1;
export const PLAN_PRODUCT_COUNT = 2;
export const PLAN_DIGIT_COUNT = 3;
/** The slot of ones. The number inputs come before it, and the products after. */
export const PLAN_ONES_SLOT = 4;
/** The slot of zeros. The code inputs come before it, and the digits after. */
export const PLAN_ZEROS_SLOT = 5;
export const PLAN_WORDS = 6;

/** A term's first output column. */
export const TERM_START = 0;
/** How many codes have a column. A code from this number up has none: it is the dropped level. */
export const TERM_WIDTH = 1;
/** The two number slots whose product is the term's value. */
export const TERM_LEFT = 2;
export const TERM_RIGHT = 3;
/** The code slot that chooses the term's column. */
export const TERM_CODES = 4;
/** How many factor records belong to the term, in a plan with vectors. */
export const TERM_FACTOR_COUNT = 5;
export const TERM_WORDS = 6;

/** The two slots that a step combines. Products and digits have the same record, but products ignore the radix. */
export const STEP_LEFT = 0;
export const STEP_RIGHT = 1;
export const STEP_RADIX = 2;
export const STEP_WORDS = 3;
/**
 * A digit step with this radix drops a level: the code `right` becomes `CODE_DROPPED`, and those above it fall by one.
 */
export const RADIX_DROPS = 0;

/** One of the `KIND_` values. A term's factors are listed in the order of multiplying: for Spark, right to left. */
export const FACTOR_KIND = 0;
/** The slot that holds the factor. A factor of several numbers has that many slots from here on. */
export const FACTOR_SLOT = 1;
/** How many columns the factor has by itself. */
export const FACTOR_WIDTH = 2;
/** How many output columns lie between two neighbouring columns of the factor. */
export const FACTOR_STRIDE = 3;
export const FACTOR_WORDS = 4;

// What a factor holds: numbers, level codes, or the cells of vectors.
export const KIND_NUMBER = 0;
export const KIND_CODE = 1;
export const KIND_CELLS = 2;

// A slot of vectors is the addresses of four arrays. Row `r` has the cells from `starts[r]` up to `ends[r]`.
export const CELLS_STARTS = 0;
export const CELLS_ENDS = 1;
export const CELLS_INDICES = 2;
export const CELLS_VALUES = 3;
export const CELLS_WORDS = 4;

// The header of a hash table of levels.
/** The address of the buckets. Each holds an entry's number. Entry 0 matches nothing, and entry n has code n - 1. */
export const TABLE_BUCKETS = 0;
/** The byte offset of the last bucket. The number of buckets is a power of two, so this is also a mask. */
export const TABLE_LAST_BUCKET = 1;
/** The address of the entries. */
export const TABLE_ENTRIES = 2;
/** How many levels the table holds. */
export const TABLE_SIZE = 3;
/** How many levels it can hold before it must grow. */
export const TABLE_CAPACITY = 4;
/** The address of the pool, which holds the text of all levels end to end. Its sizes are in bytes. */
export const TABLE_POOL = 5;
export const TABLE_POOL_USED = 6;
export const TABLE_POOL_CAPACITY = 7;
/** How far a 64-bit hash is shifted down to give the index of a bucket. */
export const TABLE_HASH_SHIFT = 8;
export const TABLE_WORDS = 9;

/** An entry's 64-bit key, in two words: the text itself if it fits, or else a hash of it. */
export const ENTRY_KEY = 0;
/** The length of the text, in bytes. */
export const ENTRY_LENGTH = 2;
/** Where the text starts in the pool. */
export const ENTRY_POOL_OFFSET = 3;
export const ENTRY_WORDS = 4;

/** The code of a missing value. */
export const CODE_NULL = -1;
/** The code of a string that is not in the table. */
export const CODE_UNSEEN = -2;
/** The code of a level that has no column. It is above every term's width. */
export const CODE_DROPPED = 0x7fffffff;

/** Loops take rows in groups of this many, and may run over the last row into the rest of its group. */
export const LANE_ROWS = 8;
/** The most rows for which a term is computed at a time. */
export const MAX_TILE_ROWS = 256;
/** Spare bytes after each block of memory, for loads and stores that run over its end. */
export const OVERRUN_BYTES = 64;

/**
 * A factorization machine's parameters are one vector of doubles, and so are its gradient and Adam's moments:
 *
 *     factors: feature 0, feature 1, ... | linear weights | intercept
 *
 * A feature's factors are padded with a zero to an even count. The kernel writes its results to a record of totals,
 * whose `TOTAL_` fields are indices of doubles.
 */
export const TOTAL_LOSS = 0;
export const TOTAL_ROWS = 1;
/** The squared length of the weights after a step, and of the step itself. */
export const TOTAL_WEIGHT_SQUARES = 2;
export const TOTAL_STEP_SQUARES = 3;
/** The sum of the loss's derivatives by the raw score, which is the intercept's gradient. */
export const TOTAL_SLOPE = 4;
export const TOTAL_DOUBLES = 5;

/**
 * Rows use features in random order. So before a pass, all that one feature needs is copied into one record, which
 * keeps it in neighbouring cache lines:
 *
 *     weight, sum of squared factors | 8 factors | sum(slope * x), sum(slope * x^2) | 8 of sum(slope * x * sum[f])
 *
 * Here x is the feature's value in a row, `slope` is the derivative of that row's loss by its raw score, and `sum[f]` is
 * the row's sum of x times factor f, over all features. The sums over the rows give the gradient.
 * With more than eight factors there is a further array of records for each eight, with a weight of 0.
 */
export const RECORD_FACTORS = 8;
/** The size of that record, in doubles. */
export const RECORD_DOUBLES = 20;
