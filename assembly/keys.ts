// Hashes strings for the level table. Each string has a 64-bit key. A string of up to 8 bytes, one word, is its own
// key, so two such strings are equal if their keys and lengths are.
import { I64, I64_BITS } from './memory';

/** 2^64 divided by the golden ratio. */
const MULTIPLIER: u64 = 0x9e3779b97f4a7c15;
const HIGH_MULTIPLIER: u32 = 0x85ebca6b;
const LOW_MULTIPLIER: u32 = 0x9e3779b1;
/** The best-mixed bits of a product are its high ones, so they are shifted down this far and mixed in. */
const FOLD_BITS = 15;
const HALF_KEY_BITS: u64 = 32;
/**
 * The bits of a bucket that hold an entry's number. The other four are a tag from the hash, which lets a search skip
 * most wrong entries without reading them.
 */
export const NUMBER_MASK = 0x0fffffff;
export const WORD_BYTES: u32 = 8;
export const TWO_WORD_BYTES: u32 = 16;

/** Sixteen bytes of ones and then sixteen of zeros. A load at the right offset gives the mask for any length. */
const MASK_RAMP = memory.data<i64>([-1, -1, 0, 0]);

/** Returns the mask of the bytes in a string's first word that belong to it. The length is at most 16. */
export function firstMask(length: u32): u64 {
  return load<u64>(TWO_WORD_BYTES - length, MASK_RAMP);
}

/** Returns the same mask for the string's second word. */
export function secondMask(length: u32): u64 {
  return load<u64>(TWO_WORD_BYTES - length, MASK_RAMP + I64);
}

function mix(key: u64): u64 {
  return (key ^ (key >> HALF_KEY_BITS)) * MULTIPLIER;
}

/** Hashes any 64 bits to a slot of a table that has 2^`bits` slots. */
export function hashWord(word: u64, bits: i32): i32 {
  return <i32>(inline.always(mix(word)) >> <u64>(I64_BITS - bits));
}

/**
 * Returns the key of a string of up to 16 bytes. The key and the second word determine the first word, so a lookup need
 * not compare that.
 */
export function twoWordKey(first: u64, second: u64): u64 {
  return first ^ (second * MULTIPLIER);
}

/** Returns the key of any string. It uses every byte, so a long common prefix causes no extra collisions. */
export function keyOfText(text: usize, length: u32): u64 {
  if (length <= TWO_WORD_BYTES)
    return twoWordKey(load<u64>(text) & firstMask(length), load<u64>(text, I64) & secondMask(length));
  const lastWord = text + length - WORD_BYTES;
  let hash: u64 = length;
  for (let at = text; at < lastWord; at += WORD_BYTES) hash = mix(hash ^ load<u64>(at));
  return mix(hash) ^ load<u64>(lastWord);
}

/** Returns a key's tag: four more bits of hash, in the position that they have in a bucket. */
export function tagOf(key: u64): i32 {
  return <i32>((key * MULTIPLIER) >> HALF_KEY_BITS) & ~NUMBER_MASK;
}

/**
 * Returns the byte offset of the bucket where the search for a key begins. It uses only 32-bit operations that SIMD
 * also has, so that `homeBuckets` can give the same result.
 */
export function homeBucket(key: u64, lastBucket: usize): usize {
  const high = <u32>(key >> HALF_KEY_BITS) * HIGH_MULTIPLIER;
  const hash = (<u32>key ^ high ^ (high >> FOLD_BITS)) * LOW_MULTIPLIER;
  return <usize>(hash ^ (hash >> FOLD_BITS)) & lastBucket;
}

/** Computes `homeBucket` for four keys at once, given their low and their high halves. */
export function homeBuckets(lows: v128, highs: v128, lastBuckets: v128): v128 {
  const high = i32x4.mul(highs, i32x4.splat(HIGH_MULTIPLIER));
  const hash = i32x4.mul(v128.xor(lows, foldHighBits(high)), i32x4.splat(LOW_MULTIPLIER));
  return v128.and(foldHighBits(hash), lastBuckets);
}

function foldHighBits(words: v128): v128 {
  return v128.xor(words, i32x4.shr_u(words, FOLD_BITS));
}
