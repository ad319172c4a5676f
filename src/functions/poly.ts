// `poly(x, degree)`, which expands a column into polynomials, as in R.
import type { Arguments, FunctionDefinition } from './arguments.js';
import { joinValues } from './collected-values.js';
import { allValuesTransform } from './numeric-transforms.js';
import { basisOf, unlearnedBasis } from './values.js';
import { WideSum } from './wide-sum.js';

const MAX_DEGREE = 25;

/** `poly(x, degree, raw)`. The polynomials are orthogonal over the fitted rows, or plain powers with `raw = TRUE`. */
export const poly: FunctionDefinition = {
  params: ['x', 'degree', 'raw'],
  make(call) {
    const x = call.numbers('x');
    const degree = call.count('degree', 1, MAX_DEGREE) ?? 1;
    if (call.flag('raw', false)) return basisOf(x, degree, fillPowers);
    const learned = call.learn(
      allValuesTransform(call, x, 2 * degree + 1, (values) => recurrenceOf(call, joinValues(values), degree)),
    );
    return learned ? basisOf(x, degree, (cells, outs) => fillOrthogonal(learned, cells, outs)) : unlearnedBasis(x);
  },
};

function fillPowers(cells: Float64Array, outs: readonly Float64Array[]): void {
  outs[0].set(cells);
  for (let degree = 1; degree < outs.length; degree++) {
    const [out, lower] = [outs[degree], outs[degree - 1]];
    for (let row = 0; row < cells.length; row++) out[row] = lower[row] * cells[row];
  }
}

// The polynomials are orthonormal over the fitted rows. With `p[0] = 1 / norm[0]`, each follows from the two before it:
//
//     p[k + 1] = ((x - center[k]) p[k] - norm[k] p[k - 1]) / norm[k + 1]
//
// The learned state is `norm[0], center[0], norm[1], center[1], ..., norm[degree]`.

function fillOrthogonal(learned: readonly number[], cells: Float64Array, outs: readonly Float64Array[]): void {
  for (let row = 0; row < cells.length; row++) {
    let lower = 0;
    let current = 1 / learned[0];
    for (let k = 0; k < outs.length; k++) {
      const next = ((cells[row] - learned[2 * k + 1]) * current - learned[2 * k] * lower) / learned[2 * k + 2];
      outs[k][row] = next;
      lower = current;
      current = next;
    }
  }
}

/** Learns the norms and centers of the recurrence above from all the fitted values. */
function recurrenceOf(call: Arguments, values: Float64Array, degree: number): number[] {
  const distinct = new Set<number>();
  for (let row = 0; row < values.length && distinct.size <= degree; row++) distinct.add(values[row]);
  if (distinct.size <= degree)
    throw call.error(
      `needs more distinct values than its degree, but has ${distinct.size}. Lower the degree.`,
      'TOO_FEW_LEVELS',
    );
  const learned = [Math.sqrt(values.length)];
  const lower = new Float64Array(values.length);
  const current = new Float64Array(values.length).fill(1 / learned[0]);
  for (let k = 0; k < degree; k++) {
    const [moment, weight, squares] = [new WideSum(), new WideSum(), new WideSum()];
    for (let row = 0; row < values.length; row++) {
      moment.addProduct(values[row], current[row] * current[row]);
      weight.add(current[row] * current[row]);
    }
    const center = moment.dividedBy(weight.value);
    for (let row = 0; row < values.length; row++) {
      const next = (values[row] - center) * current[row] - learned[2 * k] * lower[row];
      squares.add(next * next);
      lower[row] = current[row];
      current[row] = next;
    }
    const norm = Math.sqrt(squares.value);
    for (let row = 0; row < values.length; row++) current[row] /= norm;
    learned.push(center, norm);
  }
  return learned;
}
