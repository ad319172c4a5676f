// Compresses arrays of numbers in Snappy's format. A general compressor tries every byte for matches of four, and on
// a matrix it spends its time on short ones that save little. This one tries each number for a match of eight bytes,
// which finds what repeats in a matrix: runs of zeros and ones, the same indices row after row, and whole doubles.
import { SNAPPY_HASH_BITS } from '../src/kernel/parquet-layout';
import { hashWord } from './keys';
import { BYTE_BITS, getI32, I64, setI32, V128 } from './memory';

const MAX_DISTANCE: usize = 0xffff;
const MAX_COPY: usize = 64;
/** A literal up to this long has its length in the tag. */
const MAX_SHORT_LITERAL: usize = 60;
/** An element starts with a tag byte: its kind in the low two bits, and its length less one in the rest. */
const KIND_BITS = 2;
/** The tag of a literal whose length follows in four bytes. */
const TAG_LONG_LITERAL: u32 = 63 << KIND_BITS;
const LONG_LITERAL_HEADER_BYTES: usize = 5;
/** The kind of a copy whose distance follows in two bytes. */
const TAG_COPY: u32 = 2;
const COPY_BYTES: usize = 3;

/** Writes bytes as they are, after a tag. Returns the address after them. */
function writeLiteral(to: usize, from: usize, length: usize): usize {
  if (length === 0) return to;
  if (length <= MAX_SHORT_LITERAL) store<u8>(to++, <u8>((length - 1) << KIND_BITS));
  else {
    store<u8>(to, <u8>TAG_LONG_LITERAL);
    store<u32>(to, <u32>(length - 1), 1);
    to += LONG_LITERAL_HEADER_BYTES;
  }
  for (let done: usize = 0; done < length; done += V128) v128.store(to + done, v128.load(from + done));
  return to + length;
}

/** Writes a match as one or more copy elements. Returns the address after them. */
function writeCopies(to: usize, distance: usize, length: usize): usize {
  for (; length > 0; to += COPY_BYTES) {
    const taken = min(length, MAX_COPY);
    store<u32>(to, <u32>(distance << BYTE_BITS) | <u32>((taken - 1) << KIND_BITS) | TAG_COPY);
    length -= taken;
  }
  return to;
}

/** Counts the bytes from `at` on, up to `end`, that repeat those `distance` bytes earlier. */
function matchLength(at: usize, distance: usize, end: usize): usize {
  let length: usize = 0;
  for (let same = V128; same === V128 && at + length < end; length += same) {
    const equal = i8x16.eq(v128.load(at + length), v128.load(at + length - distance));
    same = <usize>ctz(~i8x16.bitmask(equal));
  }
  return min(length, end - at);
}

/**
 * Writes the elements of a Snappy stream, without its leading length, and returns their size in bytes. `step` is the
 * size of one number, a power of two. The hash `table` must start as zeros, and `out` must hold a sixth more than the
 * input.
 */
export function packSnappy(bytes: usize, length: i32, step: usize, table: usize, out: usize): i32 {
  const end = bytes + <usize>length;
  let literal = bytes;
  let to = out;
  for (let at = bytes; at + I64 <= end; ) {
    const word = load<u64>(at);
    const slot = inline.always(hashWord(word, SNAPPY_HASH_BITS));
    const earlier = bytes + <usize>getI32(table, slot);
    setI32(table, slot, <i32>(at - bytes));
    if (load<u64>(earlier) !== word || at - earlier - 1 >= MAX_DISTANCE) {
      at += step;
      continue;
    }
    const matched = inline.always(matchLength(at, at - earlier, end)) & ~(step - 1);
    to = inline.always(writeLiteral(to, literal, at - literal));
    to = inline.always(writeCopies(to, at - earlier, matched));
    at += matched;
    literal = at;
  }
  return <i32>(writeLiteral(to, literal, end - literal) - out);
}
