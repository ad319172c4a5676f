// Unpacks one block of LZ4, which Feather files use by default. A block is a series of sequences:
//
//     token | more literal length | literals | distance back, in two bytes | more match length
//
// The token's halves are the two lengths, and 15 means that bytes follow to add to it. The last sequence has no match.
import { byteAt } from './ascii';
import { V128 } from './memory';

const DAMAGED = -1;
const MORE: usize = 15;
const MIN_MATCH: usize = 4;

let at: usize = 0;

function longLength(end: usize): usize {
  let length = MORE;
  for (let byte: u32 = 0xff; byte === 0xff && at < end && length < <usize>i32.MAX_VALUE; length += byte)
    byte = byteAt(at++);
  return length;
}

/**
 * Appends the block to the `written` bytes at `out`, which a match can reach back into, and returns their new count.
 * Returns -1 rather than read or write outside either, though it may run over their ends by less than one vector.
 */
export function unpackLz4(block: usize, length: i32, out: usize, written: i32, capacity: i32): i32 {
  const end = block + <usize>length;
  const outEnd = out + <usize>capacity;
  let to = out + <usize>written;
  let from = block;
  while (from < end) {
    const token = <usize>byteAt(from++);
    let count = token >> 4;
    if (count === MORE) {
      at = from;
      count = longLength(end);
      from = at;
    }
    if (count > end - from || count > outEnd - to) return DAMAGED;
    v128.store(to, v128.load(from));
    for (let done = V128; done < count; done += V128) v128.store(to + done, v128.load(from + done));
    from += count;
    to += count;
    if (from === end) break;
    if (end - from < 2) return DAMAGED;
    const distance = <usize>load<u16>(from);
    from += 2;
    count = token & MORE;
    if (count === MORE) {
      at = from;
      count = longLength(end);
      from = at;
    }
    count += MIN_MATCH;
    if (distance - 1 >= to - out || count > outEnd - to) return DAMAGED;
    inline.always(copyMatch(to, distance, count));
    to += count;
  }
  return <i32>(to - out);
}

/** A match can overlap itself, so no step may be longer than the distance. */
function copyMatch(to: usize, distance: usize, count: usize): void {
  const from = to - distance;
  if (distance >= min(count, V128)) {
    v128.store(to, v128.load(from));
    for (let done = V128; done < count; done += V128) v128.store(to + done, v128.load(from + done));
  } else if (distance >= 8)
    for (let done: usize = 0; done < count; done += 8) store<u64>(to + done, load<u64>(from + done));
  else for (let done: usize = 0; done < count; done++) store<u8>(to + done, load<u8>(from + done));
}
