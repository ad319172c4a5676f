// Holds a copy of a lower triangle in a kernel, and solves systems with it there. See assembly/triangle.ts.
import { fullKernelModule } from './file-kernel.js';
import { Block } from './kernel.js';
import { borrowKernel, returnKernel } from './lease.js';
import { SOLVED_SIDES } from './regression-layout.js';
import type { RegressionKernel } from './regression-tile.js';

export interface TriangleSolver {
  /** The triangle L, row after row. The caller fills in the rows that it solves with. */
  readonly lower: Float64Array;
  /** Replaces up to `SOLVED_SIDES` sides by x, where L x = side, in their cells from `start` up to `end`. */
  solve(sides: readonly Float64Array[], start: number, end: number): void;
}

/** Calls `work` with a solver for a triangle of `size` rows. The solver must not be kept beyond the call. */
export function withTriangleSolver<T>(size: number, work: (solver: TriangleSolver) => T): T {
  const kernel = borrowKernel(fullKernelModule) as RegressionKernel;
  try {
    const lower = new Block(kernel, Float64Array, (size * (size + 1)) / 2);
    const interleaved = new Block(kernel, Float64Array, size * SOLVED_SIDES);
    const solve: TriangleSolver['solve'] = (sides, start, end) => {
      const cells = interleaved.view.fill(0, start * SOLVED_SIDES, end * SOLVED_SIDES);
      for (const [place, side] of sides.entries())
        for (let at = start; at < end; at++) cells[at * SOLVED_SIDES + place] = side[at];
      kernel.exports.solveSides(lower.address, start, end, interleaved.address);
      for (const [place, side] of sides.entries())
        for (let at = start; at < end; at++) side[at] = cells[at * SOLVED_SIDES + place];
    };
    return work({ lower: lower.view, solve });
  } finally {
    returnKernel(kernel);
  }
}
