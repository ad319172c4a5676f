// Encodes the headers of the runs in which Parquet stores levels and codes. See assembly/parquet-codes.ts for the
// format.

/** Bit-packed values come in groups of this many. */
const GROUP_VALUES = 8;

/** Returns the header of a run of `count` equal values. */
export const repeatedRunHeader = (count: number): number[] => varint(2 * count);

/** Returns the header of a run of `count` bit-packed values, which the caller must pad to a whole group. */
export const packedRunHeader = (count: number): number[] => varint(2 * Math.ceil(count / GROUP_VALUES) + 1);

/** Encodes an unsigned integer in seven bits a byte, lowest first. A byte's top bit says that another follows. */
export function varint(value: number): number[] {
  return value < 0x80 ? [value] : [(value % 0x80) | 0x80, ...varint(Math.floor(value / 0x80))];
}
