// Minimizes a smooth convex function plus an L1 penalty, by L-BFGS (Nocedal 1980) and its orthant-wise form, OWL-QN
// (Andrew and Gao 2007). Without a penalty the two are the same.
//
// L-BFGS estimates the curvature from its last few steps. The penalty has a corner at 0, so OWL-QN lets no step cross
// it: a coefficient that would is set to exactly 0, and leaves 0 only when the slope there outweighs its penalty.
import { addScaled, dot } from './vectors.js';

/** Returns the smooth part's value at a point, and writes its gradient. Its curvature should be near 1 on each axis. */
export type Objective = (point: Float64Array, gradient: Float64Array) => number;

/** When to stop. */
export interface StoppingRule {
  readonly maxIter: number;
  /** The gradient's length, or the gain of the last `GAIN_STEPS` steps, that is small enough, relative to the value. */
  readonly tol: number;
}

const REMEMBERED_STEPS = 10;
const GAIN_STEPS = 20;
/** A gradient this short is enough even where the value tends to 0, as in a perfect fit. */
const MIN_GRADIENT = 1e-10;
/** The share of the gain that the slope promises which a step must achieve. */
const MIN_GAIN = 1e-4;
/** Values that differ by less than this share may differ only by rounding. */
const ROUNDING = 1e-13;
const MAX_TRIALS = 40;
/** The least that a failed step is multiplied by. */
const MIN_SHRINK = 0.1;

/** A point, and what is known there. */
interface State {
  readonly point: Float64Array;
  readonly gradient: Float64Array;
  /** The gradient with the penalty's share. At a corner it is that of the side that goes down, or 0 if neither does. */
  readonly slope: Float64Array;
  /** The value with the penalty. */
  value: number;
}

/** A past step, with the change of the gradient over it and the product of the two. */
interface Step {
  readonly moved: Float64Array;
  readonly change: Float64Array;
  product: number;
}

/** Finds the minimum of `objective` plus the sum of `penalties[i] * |point[i]|`, starting from `start`. */
export function minimize(
  objective: Objective,
  start: Float64Array,
  penalties: Float64Array,
  { maxIter, tol }: StoppingRule,
): { point: Float64Array; converged: boolean } {
  const search = new Search(objective, start, penalties);
  const values: number[] = [];
  for (let iteration = 0; ; iteration++) {
    const { point, slope, value } = search.current;
    const isFlat = Math.sqrt(dot(slope, slope)) <= Math.max(tol * value, MIN_GRADIENT);
    const isStalled = iteration >= GAIN_STEPS && values[iteration - GAIN_STEPS] - value <= tol * value;
    values.push(value);
    if (isFlat || isStalled) return { point, converged: true };
    if (iteration === maxIter) return { point, converged: false };
    // Where not even a short step straight downhill gains anything, the minimum is as near as doubles can tell.
    if (!search.step()) return { point, converged: Number.isFinite(value) };
  }
}

class Search {
  current: State;
  private trial: State;
  private readonly direction: Float64Array;
  /** The oldest is first. */
  private steps: Step[] = [];

  constructor(
    private readonly objective: Objective,
    start: Float64Array,
    private readonly penalties: Float64Array,
  ) {
    const state = (): State => ({ point: start.slice(), gradient: this.zeros(), slope: this.zeros(), value: 0 });
    [this.current, this.trial, this.direction] = [state(), state(), this.zeros()];
    this.evaluate(this.current);
  }

  /** Moves to a lower point, and returns whether it found one. */
  step(): boolean {
    this.chooseDirection();
    if (this.searchLine()) {
      this.remember();
      [this.current, this.trial] = [this.trial, this.current];
      return true;
    }
    if (this.steps.length === 0) return false;
    this.steps = [];
    return this.step();
  }

  private zeros(): Float64Array {
    return new Float64Array(this.penalties.length);
  }

  private evaluate(state: State): void {
    const { point, gradient, slope } = state;
    const { penalties } = this;
    let value = this.objective(point, gradient);
    for (let at = 0; at < point.length; at++) {
      const penalty = penalties[at];
      value += penalty * Math.abs(point[at]);
      if (point[at] !== 0) slope[at] = gradient[at] + penalty * Math.sign(point[at]);
      else slope[at] = Math.sign(gradient[at]) * Math.max(Math.abs(gradient[at]) - penalty, 0);
    }
    state.value = value;
  }

  /** Multiplies the slope by the inverse of the estimated curvature, by the two-loop recursion. */
  private chooseDirection(): void {
    const { direction, steps, penalties } = this;
    const { point, slope } = this.current;
    addScaled(direction.fill(0), -1, slope);
    const shares = new Float64Array(steps.length);
    for (let at = steps.length - 1; at >= 0; at--) {
      shares[at] = dot(steps[at].moved, direction) / steps[at].product;
      addScaled(direction, -shares[at], steps[at].change);
    }
    const last = steps.at(-1);
    const scale = last ? last.product / dot(last.change, last.change) : 1;
    for (let at = 0; at < direction.length; at++) direction[at] *= scale;
    for (const [at, { moved, change, product }] of steps.entries())
      addScaled(direction, shares[at] - dot(change, direction) / product, moved);
    for (let at = 0; at < direction.length; at++)
      if (penalties[at] > 0 && point[at] === 0 && direction[at] * slope[at] >= 0) direction[at] = 0;
  }

  /** Tries ever shorter steps along the direction, until `trial` is low enough. */
  private searchLine(): boolean {
    const { current, trial, direction, penalties } = this;
    for (let [length, trials] = [1, 0]; trials < MAX_TRIALS; trials++) {
      for (let at = 0; at < direction.length; at++) {
        const next = current.point[at] + length * direction[at];
        trial.point[at] = penalties[at] > 0 && next * current.point[at] < 0 ? 0 : next;
      }
      this.evaluate(trial);
      const [before, after] = [this.slopeAlongStep(current), this.slopeAlongStep(trial)];
      const rise = trial.value - current.value;
      // Near the minimum the values are lost in rounding, while the slopes at the two ends still tell the gain.
      const isWithinRounding = Math.abs(rise) <= ROUNDING * current.value;
      if (before < 0 && (isWithinRounding ? (before + after) / 2 : rise) <= MIN_GAIN * before) return true;
      // This is the minimum of the parabola through what is known.
      const share = -before / (2 * (rise - before));
      length *= share > MIN_SHRINK ? Math.min(share, 1 / 2) : MIN_SHRINK;
    }
    return false;
  }

  /** The change from `current` to `trial` that a state's slope predicts. */
  private slopeAlongStep({ slope }: State): number {
    const [from, to] = [this.current.point, this.trial.point];
    let sum = 0;
    for (let at = 0; at < slope.length; at++) sum += slope[at] * (to[at] - from[at]);
    return sum;
  }

  private remember(): void {
    const { current, trial, steps, penalties } = this;
    const oldest = steps.length === REMEMBERED_STEPS ? steps.shift() : undefined;
    const step = oldest ?? { moved: this.zeros(), change: this.zeros(), product: 0 };
    for (let at = 0; at < penalties.length; at++) {
      step.moved[at] = trial.point[at] - current.point[at];
      // A coefficient that the penalty holds at 0 is no part of the problem, and would only distort its curvature.
      const isHeld = penalties[at] > 0 && trial.point[at] === 0 && current.point[at] === 0;
      step.change[at] = isHeld ? 0 : trial.gradient[at] - current.gradient[at];
    }
    step.product = dot(step.moved, step.change);
    if (step.product > 0) steps.push(step);
  }
}
