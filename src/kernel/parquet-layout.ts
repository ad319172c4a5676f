// The records and limits that the kernel's Parquet code shares with TypeScript. Both languages compile this file, so it
// holds only integer constants.

// The state of a decoder of run-length encoded and bit-packed values. Fields are indices of 32-bit words.
/** The number of bits in a value. */
export const RUNS_WIDTH = 0;
/** The address of the next run's header. */
export const RUNS_NEXT = 1;
/** The address after the last run. */
export const RUNS_END = 2;
/** How many values are left in the current run. */
export const RUNS_LEFT = 3;
/** 1 if the current run is bit-packed, and 0 if it repeats one value. */
export const RUNS_IS_PACKED = 4;
/** The value that is repeated. In a packed run, the address of the next value, which starts at the bit `RUNS_BIT`. */
export const RUNS_VALUE = 5;
export const RUNS_BIT = 6;
export const RUNS_WORDS = 7;

/** The most entries in a dictionary that we write. A code plus one must fit in 16 bits. */
export const MAX_DICTIONARY_ENTRIES = 0xffff;
/** The hash table that finds distinct doubles has 2 to this power of slots. */
export const DICTIONARY_HASH_BITS = 17;
/** The hash table that finds Snappy's matches has 2 to this power of slots. */
export const SNAPPY_HASH_BITS = 12;
