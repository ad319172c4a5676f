import * as v from 'valibot';
import type { Weights } from './linear-weights.js';
import { finiteNumbers } from './saved-stage.js';

const intercept = v.union([
  v.pipe(v.number(), v.finite()),
  v.pipe(v.picklist(['Infinity', '-Infinity']), v.transform(Number)),
]);

/** Checks the saved weights of a linear model. The arrays are copied, since the model freezes them. */
export const weightsSchema: v.GenericSchema<unknown, Weights> = v.pipe(
  v.strictObject({
    coefficients: v.array(
      v.pipe(
        finiteNumbers,
        v.transform((own) => [...own]),
      ),
    ),
    intercepts: v.pipe(v.array(intercept), v.nonEmpty()),
  }),
  v.check(
    ({ coefficients, intercepts }) =>
      coefficients.length === intercepts.length && coefficients.every((own) => own.length === coefficients[0].length),
    'each intercept needs a coefficient for each feature',
  ),
);
