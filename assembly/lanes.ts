// Arithmetic on pairs of doubles.

/** `total + a * b` */
export function plus(total: v128, a: v128, b: v128): v128 {
  return f64x2.add(total, f64x2.mul(a, b));
}

export function addSquare(total: v128, term: v128): v128 {
  return plus(total, term, term);
}

export function sumLanes(vector: v128): f64 {
  return f64x2.extract_lane(vector, 0) + f64x2.extract_lane(vector, 1);
}
