// `round(x, digits)`, by the rules of R 4.
import type { FunctionDefinition } from './arguments.js';
import { mapInPlace } from './values.js';

/** The significant digits that a double always holds. Rounding to more of them changes nothing. */
const DOUBLE_DIGITS = 15;
const MAX_DIGITS = 300;

/**
 * Picks the nearer of the two neighbouring multiples of `1 / scale`, and the even one in a tie. The distances are those
 * between doubles, so 0.15, which is stored as a little less, goes to 0.1.
 */
function roundTo(x: number, scale: number): number {
  const size = Math.abs(x);
  const steps = Math.floor(size * scale);
  const [down, up] = [steps / scale, Math.ceil(size * scale) / scale];
  return Math.sign(x) * (size - down < up - size || (size - down === up - size && steps % 2 === 0) ? down : up);
}

/** `round(x, digits)`. A half goes to the even neighbour. */
export const round: FunctionDefinition = {
  params: ['x', 'digits'],
  make(call) {
    const digits = call.count('digits', -MAX_DIGITS, MAX_DIGITS) ?? 0;
    const scale = Number(`1e${digits}`);
    // R judges the count of digits from the binary exponent, so the limit is a power of two.
    const limit = 2 ** (digits === 0 ? 52 : Math.floor((DOUBLE_DIGITS - digits) * Math.log2(10) + 0.5));
    return mapInPlace(call.numbers('x'), (cells) => {
      for (let row = 0; row < cells.length; row++)
        if (Math.abs(cells[row]) < limit) cells[row] = roundTo(cells[row], scale);
    });
  },
};
