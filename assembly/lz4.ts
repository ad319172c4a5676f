// Decompresses one block of LZ4, which Feather files use by default. A block is a series of sequences:
//
//     token | more literal length | literals | distance back, in two bytes | more match length
//
// The token's two halves are the two lengths. 15 means that more bytes follow, to be added to the length. The last
// sequence has no match.
import { byteAt } from './ascii';
import { I64, V128 } from './memory';

const DAMAGED = -1;
const LENGTH_CONTINUES: usize = 15;
const LENGTH_MASK: usize = 15;
const LENGTH_BITS: usize = 4;
/** A length byte of this value is followed by another. */
const BYTE_CONTINUES: u32 = 0xff;
const DISTANCE_BYTES: usize = 2;
const MIN_MATCH: usize = 4;

/** The read position of `readLongLength`, which has no other way to return a second result. */
let cursor: usize = 0;

/** Reads the extra bytes of a length at `cursor`, and returns the whole length. */
function readLongLength(end: usize): usize {
  let length = LENGTH_CONTINUES;
  for (
    let byte = BYTE_CONTINUES;
    byte === BYTE_CONTINUES && cursor < end && length < <usize>i32.MAX_VALUE;
    length += byte
  )
    byte = byteAt(cursor++);
  return length;
}

/**
 * Decompresses the block after the `written` bytes already at `out`, which a match may refer to, and returns the new
 * total. Returns -1 if the block would read or write out of bounds. It may still run over the end of either buffer by
 * less than one vector.
 */
export function unpackLz4(block: usize, length: i32, out: usize, written: i32, capacity: i32): i32 {
  const end = block + <usize>length;
  const outEnd = out + <usize>capacity;
  let to = out + <usize>written;
  let from = block;
  while (from < end) {
    const token = <usize>byteAt(from++);
    let count = token >> LENGTH_BITS;
    if (count === LENGTH_CONTINUES) {
      cursor = from;
      count = readLongLength(end);
      from = cursor;
    }
    if (count > end - from || count > outEnd - to) return DAMAGED;
    v128.store(to, v128.load(from));
    for (let done = V128; done < count; done += V128) v128.store(to + done, v128.load(from + done));
    from += count;
    to += count;
    if (from === end) break;
    if (end - from < DISTANCE_BYTES) return DAMAGED;
    const distance = <usize>load<u16>(from);
    from += DISTANCE_BYTES;
    count = token & LENGTH_MASK;
    if (count === LENGTH_CONTINUES) {
      cursor = from;
      count = readLongLength(end);
      from = cursor;
    }
    count += MIN_MATCH;
    if (distance - 1 >= to - out || count > outEnd - to) return DAMAGED;
    inline.always(copyMatch(to, distance, count));
    to += count;
  }
  return <i32>(to - out);
}

/** Copies a match. It can overlap its own output, so no single copy may be longer than the distance. */
function copyMatch(to: usize, distance: usize, count: usize): void {
  const from = to - distance;
  if (distance >= min(count, V128)) {
    v128.store(to, v128.load(from));
    for (let done = V128; done < count; done += V128) v128.store(to + done, v128.load(from + done));
  } else if (distance >= I64)
    for (let done: usize = 0; done < count; done += I64) store<u64>(to + done, load<u64>(from + done));
  else for (let done: usize = 0; done < count; done++) store<u8>(to + done, load<u8>(from + done));
}
