const encoder = new TextEncoder();
/** The most UTF-8 bytes that one UTF-16 code unit can need. */
const MAX_BYTES_PER_UNIT = 3;
const buffer = new Uint8Array(2 ** 12);

const rotate = (bits: number, by: number): number => (bits << by) | (bits >>> (32 - by));
const scramble = (word: number): number => Math.imul(rotate(Math.imul(word, 0xcc9e2d51), 15), 0x1b873593);

/** The seed of Spark's `HashingTF` and `FeatureHasher`. Saved models depend on it. */
const SPARK_SEED = 42;

/** The bucket, from 0, into which Spark hashes a text. */
export function sparkBucket(text: string, buckets: number): number {
  return ((murmur3(text, SPARK_SEED) % buckets) + buckets) % buckets;
}

/** Hashes a text's UTF-8 bytes with MurmurHash3 (x86, 32 bits). The result is signed. */
function murmur3(text: string, seed: number): number {
  const bytes =
    text.length * MAX_BYTES_PER_UNIT <= buffer.length ? buffer : new Uint8Array(text.length * MAX_BYTES_PER_UNIT);
  const length = writeUtf8(text, bytes);
  let hash = seed;
  let word = 0;
  for (let at = 0; at < length; at++) {
    word |= bytes[at] << (8 * (at & 3));
    if ((at & 3) < 3) continue;
    hash = (Math.imul(rotate(hash ^ scramble(word), 13), 5) + 0xe6546b64) | 0;
    word = 0;
  }
  hash ^= scramble(word) ^ length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

/** Writes a text as UTF-8, and returns its length in bytes. For short ASCII, a loop is faster than `TextEncoder`. */
function writeUtf8(text: string, bytes: Uint8Array): number {
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    if (unit > 0x7f) return encoder.encodeInto(text, bytes).written;
    bytes[at] = unit;
  }
  return text.length;
}
