// Hashes strings for the level table. Each string has a 64-bit key. A string of up to 8 bytes, one word, is its own
// key, so two such strings are equal if their keys and lengths are.
import { I32, I64, I64_BITS, V128 } from './memory';

/** 2^64 divided by the golden ratio. */
const MULTIPLIER: u64 = 0x9e3779b97f4a7c15;
const HALF_KEY_BITS: u64 = 32;
/** How far the third and the fourth word are rotated, so that swapping two words changes the key. */
const THIRD_ROTATION: u64 = 21;
const FOURTH_ROTATION: u64 = 42;
/**
 * The bits of a bucket that hold an entry's number. The other four are a tag from the hash, which lets a search skip
 * most wrong entries without reading them.
 */
export const NUMBER_MASK = 0x0fffffff;
export const WORD_BYTES: u32 = 8;
/** Strings up to this long are hashed and compared under a mask, since a loop over ragged lengths is mispredicted. */
const MASKED_BYTES: u32 = 32;

/** 32 bytes of ones and then 32 of zeros. A load at the right offset gives the mask for any length. */
const MASK_RAMP = memory.data<i64>([-1, -1, -1, -1, 0, 0, 0, 0]);

/** Returns the mask of the bytes in a string's first word that belong to it. The length is at most 32. */
export function firstMask(length: u32): u64 {
  return load<u64>(MASKED_BYTES - length, MASK_RAMP);
}

function mix(key: u64): u64 {
  return (key ^ (key >> HALF_KEY_BITS)) * MULTIPLIER;
}

/** Hashes any 64 bits to a slot of a table that has 2^`bits` slots. */
export function hashWord(word: u64, bits: i32): i32 {
  return <i32>(inline.always(mix(word)) >> <u64>(I64_BITS - bits));
}

/** Returns the key of any string. It uses every byte, so a long common prefix causes no extra collisions. */
export function keyOfText(text: usize, length: u32): u64 {
  if (length > MASKED_BYTES) return keyOfLongText(text, length);
  const masks = MASKED_BYTES - length;
  const second = load<u64>(text, I64) & load<u64>(masks, MASK_RAMP + I64);
  const third = load<u64>(text, 2 * I64) & load<u64>(masks, MASK_RAMP + 2 * I64);
  const fourth = load<u64>(text, 3 * I64) & load<u64>(masks, MASK_RAMP + 3 * I64);
  const rest = rotl(third * MULTIPLIER, THIRD_ROTATION) ^ rotl(fourth * MULTIPLIER, FOURTH_ROTATION);
  return (load<u64>(text) & firstMask(length)) ^ (second * MULTIPLIER) ^ rest;
}

function keyOfLongText(text: usize, length: u32): u64 {
  const lastWord = text + length - WORD_BYTES;
  let hash: u64 = length;
  for (let at = text; at < lastWord; at += WORD_BYTES) hash = inline.always(mix(hash ^ load<u64>(at)));
  return inline.always(mix(hash)) ^ load<u64>(lastWord);
}

/** Tells whether the first `length` bytes at two addresses are the same. */
export function sameText(a: usize, b: usize, length: u32): bool {
  if (length > MASKED_BYTES) return sameLongText(a, b, length);
  const masks = MASKED_BYTES - length;
  const low = v128.and(v128.xor(v128.load(a), v128.load(b)), v128.load(masks, MASK_RAMP));
  const high = v128.and(v128.xor(v128.load(a, V128), v128.load(b, V128)), v128.load(masks, MASK_RAMP + V128));
  return !v128.any_true(v128.or(low, high));
}

function sameLongText(a: usize, b: usize, length: u32): bool {
  const last = <usize>length - V128;
  let difference = v128.xor(v128.load(a + last), v128.load(b + last));
  for (let at: usize = 0; at < last; at += V128)
    difference = v128.or(difference, v128.xor(v128.load(a + at), v128.load(b + at)));
  return !v128.any_true(difference);
}

/** Returns a key's tag: four bits of another hash, in the position that they have in a bucket. */
export function tagOf(key: u64): i32 {
  return <i32>inline.always(mix(key)) & ~NUMBER_MASK;
}

/** Returns the byte offset of the bucket where the search for a key begins. A product's top bits are mixed best. */
export function homeBucket(key: u64, shift: u64): usize {
  return <usize>((key * MULTIPLIER) >> shift) * I32;
}
