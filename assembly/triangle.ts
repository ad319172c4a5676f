// Solves a triangular system for twelve right-hand sides at once. That is nearly all the work of factoring a regression's
// cross products, and of inverting the factor. The sides are interleaved, so each cell of the triangle is read only once.
import { SOLVED_SIDES } from '../src/kernel/regression-layout';
import { addProduct } from './lanes';
import { F64, V128 } from './memory';

const SIDES_BYTES = <usize>SOLVED_SIDES * F64;

/**
 * Replaces the `sides` by x, where L x = side, using L's rows and columns from `start` up to `end`. L is stored row after
 * row. Where its diagonal has a 0, so does x.
 */
export function solveSides(lower: usize, start: i32, end: i32, sides: usize): void {
  for (let row = start; row < end; row++) {
    let cell = lower + <usize>((row * (row + 1)) / 2 + start) * F64;
    const own = sides + <usize>row * SIDES_BYTES;
    let sum0 = f64x2.splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    let sum4 = sum0;
    let sum5 = sum0;
    for (let known = sides + <usize>start * SIDES_BYTES; known < own; known += SIDES_BYTES, cell += F64) {
      const factor = v128.load64_splat(cell);
      sum0 = addProduct(sum0, factor, v128.load(known));
      sum1 = addProduct(sum1, factor, v128.load(known, V128));
      sum2 = addProduct(sum2, factor, v128.load(known, 2 * V128));
      sum3 = addProduct(sum3, factor, v128.load(known, 3 * V128));
      sum4 = addProduct(sum4, factor, v128.load(known, 4 * V128));
      sum5 = addProduct(sum5, factor, v128.load(known, 5 * V128));
    }
    const diagonal = f64x2.splat(load<f64>(cell) === 0 ? Infinity : load<f64>(cell));
    finishPair(own, sum0, diagonal);
    finishPair(own + V128, sum1, diagonal);
    finishPair(own + 2 * V128, sum2, diagonal);
    finishPair(own + 3 * V128, sum3, diagonal);
    finishPair(own + 4 * V128, sum4, diagonal);
    finishPair(own + 5 * V128, sum5, diagonal);
  }
}

function finishPair(pair: usize, sum: v128, diagonal: v128): void {
  v128.store(pair, f64x2.div(f64x2.sub(v128.load(pair), sum), diagonal));
}
