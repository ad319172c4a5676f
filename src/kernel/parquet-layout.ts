// The records and limits of Parquet's pages in the kernel. Both languages compile this file, so it holds only integers.

/** Where a reader of run-length encoded and bit-packed values stands. Fields are indices of 32-bit words. */
export const RUNS_WIDTH = 0;
/** The addresses of the next run's header, and of the end of all the runs. */
export const RUNS_NEXT = 1;
export const RUNS_END = 2;
/** The values that are left in the current run. */
export const RUNS_LEFT = 3;
export const RUNS_IS_PACKED = 4;
/** The value that is repeated. In a packed run, the address of the next value, which starts at the bit `RUNS_BIT`. */
export const RUNS_VALUE = 5;
export const RUNS_BIT = 6;
export const RUNS_WORDS = 7;

export const MAX_DICTIONARY_ENTRIES = 0xffff;
export const DICTIONARY_HASH_BITS = 17;
export const SNAPPY_HASH_BITS = 12;
