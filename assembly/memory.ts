// Sizes in bytes, and typed access to flat arrays. Nothing here checks bounds, because src/kernel/ already has.

export const I32: usize = 4;
export const F32: usize = 4;
export const I64: usize = 8;
export const F64: usize = 8;
export const V128: usize = 16;
export const BYTE_BITS = 8;
export const I64_BITS = 64;

/** Reads `array[index]` from an array of 32-bit integers. Records are read this way too, by field index. */
export function getI32(array: usize, index: i32): i32 {
  return load<i32>(array + <usize>index * I32);
}

/** Writes `array[index]` in an array of 32-bit integers. */
export function setI32(array: usize, index: i32, value: i32): void {
  store<i32>(array + <usize>index * I32, value);
}

/** Reads `array[index]` from an array of doubles. */
export function getF64(array: usize, index: i32): f64 {
  return load<f64>(array + <usize>index * F64);
}

/** Writes `array[index]` in an array of doubles. */
export function setF64(array: usize, index: i32, value: f64): void {
  store<f64>(array + <usize>index * F64, value);
}

/** Returns the first address after the kernel's static data. JavaScript allocates from there on. */
export function heapStart(): usize {
  return __heap_base;
}
