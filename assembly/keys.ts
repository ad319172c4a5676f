// The 64-bit key of a string. One of up to 8 bytes is its own key, so comparing keys and lengths settles it.
import { I64 } from './memory';

/** 2^64 divided by the golden ratio. */
const MULTIPLIER: u64 = 0x9e3779b97f4a7c15;
const HIGH_MULTIPLIER: u32 = 0x85ebca6b;
const LOW_MULTIPLIER: u32 = 0x9e3779b1;
/** A product's good bits are its high ones, so they are folded down. */
const FOLD_BITS = 15;
const HALF_KEY_BITS: u64 = 32;
/** The bits of a bucket that hold an entry's number. The rest are a tag, which spares a search most wrong entries. */
export const NUMBER_MASK = 0x0fffffff;
export const WORD_BYTES: u32 = 8;
export const TWO_WORD_BYTES: u32 = 16;

/** Sixteen bytes of ones and then sixteen of zeros: a load from the right place masks any length. */
const MASK_RAMP = memory.data<i64>([-1, -1, 0, 0]);

/** The bits of a string's first word that belong to it. The length is at most 16. */
export function firstMask(length: u32): u64 {
  return load<u64>(TWO_WORD_BYTES - length, MASK_RAMP);
}

export function secondMask(length: u32): u64 {
  return load<u64>(TWO_WORD_BYTES - length, MASK_RAMP + I64);
}

function mix(key: u64): u64 {
  return (key ^ (key >> HALF_KEY_BITS)) * MULTIPLIER;
}

/** Given the second word, the key fixes the first, so only the second needs comparing. */
export function twoWordKey(first: u64, second: u64): u64 {
  return first ^ (second * MULTIPLIER);
}

/** Every byte counts, so strings with a long common prefix spread as well as any. */
export function keyOfText(text: usize, length: u32): u64 {
  if (length <= TWO_WORD_BYTES)
    return twoWordKey(load<u64>(text) & firstMask(length), load<u64>(text, I64) & secondMask(length));
  const lastWord = text + length - WORD_BYTES;
  let hash: u64 = length;
  for (let at = text; at < lastWord; at += WORD_BYTES) hash = mix(hash ^ load<u64>(at));
  return mix(hash) ^ load<u64>(lastWord);
}

/** Four more bits of a key's hash, in the place that they have in a bucket. */
export function tagOf(key: u64): i32 {
  return <i32>((key * MULTIPLIER) >> HALF_KEY_BITS) & ~NUMBER_MASK;
}

/** The offset in bytes of the bucket where the search for a key begins. It uses only what SIMD has for 32 bits. */
export function homeBucket(key: u64, lastBucket: usize): usize {
  const high = <u32>(key >> HALF_KEY_BITS) * HIGH_MULTIPLIER;
  const hash = (<u32>key ^ high ^ (high >> FOLD_BITS)) * LOW_MULTIPLIER;
  return <usize>(hash ^ (hash >> FOLD_BITS)) & lastBucket;
}

/** `homeBucket` for four keys, given their low and their high halves. */
export function homeBuckets(lows: v128, highs: v128, lastBuckets: v128): v128 {
  const high = i32x4.mul(highs, i32x4.splat(HIGH_MULTIPLIER));
  const hash = i32x4.mul(v128.xor(lows, folded(high)), i32x4.splat(LOW_MULTIPLIER));
  return v128.and(folded(hash), lastBuckets);
}

function folded(words: v128): v128 {
  return v128.xor(words, i32x4.shr_u(words, FOLD_BITS));
}
