// The headers of the runs in which Parquet writes levels and codes. assembly/parquet-codes.ts has the format.

const GROUP_VALUES = 8;

/** The varint in front of a run of `count` equal values. */
export const repeatedRunHeader = (count: number): number[] => varint(2 * count);

/** The varint in front of `count` packed values, which must be padded to a whole group. */
export const packedRunHeader = (count: number): number[] => varint(2 * Math.ceil(count / GROUP_VALUES) + 1);

/** Seven bits a byte, from the lowest. A byte's top bit says that another follows. */
export function varint(value: number): number[] {
  return value < 0x80 ? [value] : [(value % 0x80) | 0x80, ...varint(Math.floor(value / 0x80))];
}
