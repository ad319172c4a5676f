// SIMD arithmetic on pairs of doubles, for the factorization machine.

/** Returns `total + a * b`. */
export function addProduct(total: v128, a: v128, b: v128): v128 {
  return f64x2.add(total, f64x2.mul(a, b));
}

/** Returns `total + term * term`. */
export function addSquare(total: v128, term: v128): v128 {
  return addProduct(total, term, term);
}

/** Adds the two doubles of a vector together. */
export function sumLanes(vector: v128): f64 {
  return f64x2.extract_lane(vector, 0) + f64x2.extract_lane(vector, 1);
}
