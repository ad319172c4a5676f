// Converts Arrow's string views to strings packed end to end. A view is four 32-bit words: the length, and then either
// the text itself, or its first bytes, the index of a buffer and an offset in that buffer. The view of a null row can
// hold anything.
import { getF64, getI32, I32, setF64, setI32, V128 } from './memory';

/** A string of up to this many bytes lies in the view itself. */
const MAX_INLINE: u32 = 12;
const VIEW_BUFFER = 2;
const VIEW_OFFSET = 3;
const DAMAGED: f64 = -1;

/** Returns the length of a row's string, or 0 if it is null. `validity` is a bitmap, or 0 if no row is null. */
function lengthAt(view: usize, row: i32, validity: usize): u32 {
  const isNull = validity !== 0 && ((load<u8>(validity + <usize>(row >> 3)) >> <u8>(row & 7)) & 1) === 0;
  return isNull ? 0 : load<u32>(view);
}

/**
 * Widens each buffer's range in `starts` and `ends` to cover all that the views point at. Returns the total length of
 * the strings, or -1 if a view names a buffer that does not exist.
 */
export function measureViews(views: usize, rows: i32, validity: usize, buffers: u32, starts: usize, ends: usize): f64 {
  let total: u64 = 0;
  for (let row = 0; row < rows; row++, views += V128) {
    const length = inline.always(lengthAt(views, row, validity));
    total += length;
    if (length <= MAX_INLINE) continue;
    const buffer = getI32(views, VIEW_BUFFER);
    if (<u32>buffer >= buffers) return DAMAGED;
    const start = <f64>(<u32>getI32(views, VIEW_OFFSET));
    if (start < getF64(starts, buffer)) setF64(starts, buffer, start);
    if (start + <f64>length > getF64(ends, buffer)) setF64(ends, buffer, start + <f64>length);
  }
  return <f64>total;
}

/**
 * Copies the strings to `bytes`, and writes their offsets. The views must have been measured and checked. `origins`
 * holds, for each buffer, the address that its offset 0 would have.
 */
export function packViews(
  views: usize,
  rows: i32,
  validity: usize,
  origins: usize,
  offsets: usize,
  bytes: usize,
): void {
  let to = bytes;
  setI32(offsets, 0, 0);
  for (let row = 0; row < rows; row++, views += V128) {
    const length = inline.always(lengthAt(views, row, validity));
    const isLong = length > MAX_INLINE;
    const origin = getI32(origins, select<i32>(getI32(views, VIEW_BUFFER), 0, isLong));
    const from = select<usize>(<usize>(origin + getI32(views, VIEW_OFFSET)), views + I32, isLong);
    v128.store(to, v128.load(from));
    v128.store(to, v128.load(from, V128), V128);
    for (let done: usize = 2 * V128; done < length; done += V128) v128.store(to + done, v128.load(from + done));
    to += length;
    setI32(offsets, row + 1, <i32>(to - bytes));
  }
}
