// The interface of functions that learn from the data during fit, such as `scale(x)` and `bs(x)`.
import type { Window } from './values.js';

/** The numbers or levels that a function learned at fit. Saved in the Spec. */
export type LearnedState = readonly number[] | readonly string[];

/** Summarizes some of the rows for a `StatefulTransform`. */
export interface Accumulator<Sample> {
  /** Adds a window of rows. Callers may pass it on as a callback, so it must not use `this`. */
  add(window: Window): void;
  /** Returns the summary, which is called a sample. It is plain data, so it can be sent between workers. */
  finish(): Sample;
}

/**
 * How a function learns. Each worker or partition summarizes its rows with an accumulator of its own, and `finalize`
 * combines their samples.
 */
export interface StatefulTransform<Sample = unknown, Result extends LearnedState = LearnedState> {
  createAccumulator(): Accumulator<Sample>;
  /** Computes what to save from the samples of all the rows. */
  finalize(samples: readonly Sample[]): Result;
  /** Whether `finalize` could have returned this. It is checked because a saved model may be damaged. */
  isValid(learned: LearnedState): boolean;
}
