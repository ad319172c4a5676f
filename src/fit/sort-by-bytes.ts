import type { PackedText } from '../kernel/level-table.js';

/** One bucket for each byte, after one for the strings that have ended. */
const BUCKETS = 257;
const WORD_BYTES = 4;
const LONGEST_BY_INSERTION = 24;

/** Puts `rows` in the byte order of their strings, which are distinct. It is a radix sort from the first byte on. */
export function sortByBytes({ offsets, bytes }: PackedText, rows: Uint32Array): void {
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const bucketOf = (row: number, depth: number): number =>
    offsets[row] + depth < offsets[row + 1] ? bytes[offsets[row] + depth] + 1 : 0;
  const firstDifference = (a: number, b: number, from: number, limit: number): number => {
    const [startA, startB] = [offsets[a], offsets[b]];
    const end = Math.min(limit, offsets[a + 1] - startA, offsets[b + 1] - startB);
    let depth = from;
    while (depth + WORD_BYTES <= end && words.getInt32(startA + depth) === words.getInt32(startB + depth))
      depth += WORD_BYTES;
    while (depth < end && bytes[startA + depth] === bytes[startB + depth]) depth++;
    return depth;
  };
  const precedes = (a: number, b: number, from: number): boolean => {
    const depth = firstDifference(a, b, from, bytes.length);
    return bucketOf(a, depth) < bucketOf(b, depth);
  };
  const [moved, buckets, ends] = [new Uint32Array(rows.length), new Uint16Array(rows.length), new Uint32Array(BUCKETS)];
  const pending = [{ start: 0, end: rows.length, shared: 0 }];
  for (let range = pending.pop(); range; range = pending.pop()) {
    const { start, end, shared } = range;
    if (end - start <= LONGEST_BY_INSERTION) {
      for (let next = start + 1; next < end; next++) {
        const row = rows[next];
        let at = next;
        for (; at > start && precedes(row, rows[at - 1], shared); at--) rows[at] = rows[at - 1];
        rows[at] = row;
      }
      continue;
    }
    // A long common prefix is stepped over in one pass.
    let depth = bytes.length;
    for (let at = start + 1; at < end && depth > shared; at++)
      depth = firstDifference(rows[start], rows[at], shared, depth);
    ends.fill(0);
    for (let at = start; at < end; at++) {
      buckets[at] = bucketOf(rows[at], depth);
      ends[buckets[at]]++;
    }
    for (let bucket = 0, top = start; bucket < BUCKETS; bucket++) {
      if (bucket > 0 && ends[bucket] > 1) pending.push({ start: top, end: top + ends[bucket], shared: depth + 1 });
      top += ends[bucket];
      ends[bucket] = top;
    }
    for (let at = start; at < end; at++) moved[--ends[buckets[at]]] = rows[at];
    rows.set(moved.subarray(start, end), start);
  }
}
