// JavaScript drops an argument that a function does not name. Spark's `fit` and `transform` take params as a second one,
// so a caller who passes them must not be ignored. But `rows.map(model.predictRow, model)` passes extra arguments too.
import { quote, RFormulaError } from '../errors.js';

/**
 * Returns a call's second argument, or undefined if it is null or came from a loop that uses the method as its callback:
 * an index, a key followed by its collection, or the `{ signal }` of Node's `stream.map`.
 */
export function secondArgument(args: ArrayLike<unknown>): unknown {
  const second = args[1];
  const isFromLoop =
    typeof second === 'number' || typeof args[2] === 'object' || Object.keys(second ?? {}).join() === 'signal';
  return isFromLoop ? undefined : (second ?? undefined);
}

/** Throws if a method that takes one argument was given a second. `args` is its `arguments`. */
export function checkOneArgument(method: string, args: ArrayLike<unknown>): void {
  const second = args.length > 1 ? secondArgument(args) : undefined;
  if (second === undefined) return;
  const given =
    typeof second === 'object' ? `the options {${Object.keys(second as object).join(', ')}}` : quote(second);
  const message = `${method} takes one argument, and would ignore ${given}. Set params on a stage, or on a copy of it.`;
  throw new RFormulaError('INVALID_PARAM', message);
}
