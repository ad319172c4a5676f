// Sizes in bytes, and typed access to flat arrays. Nothing here checks bounds: src/kernel/ has done so.

export const I32: usize = 4;
export const F32: usize = 4;
export const I64: usize = 8;
export const F64: usize = 8;
export const V128: usize = 16;

export function getI32(array: usize, index: i32): i32 {
  return load<i32>(array + <usize>index * I32);
}

export function setI32(array: usize, index: i32, value: i32): void {
  store<i32>(array + <usize>index * I32, value);
}

export function getF64(array: usize, index: i32): f64 {
  return load<f64>(array + <usize>index * F64);
}

export function setF64(array: usize, index: i32, value: f64): void {
  store<f64>(array + <usize>index * F64, value);
}

/** Where the memory that JavaScript hands out begins. */
export function heapStart(): usize {
  return __heap_base;
}
