import * as v from 'valibot';
import type { Weights } from './linear-weights.js';
import { finiteNumbers, numberOrInfinity } from './saved-stage.js';

/** Checks the saved weights of a linear model. The arrays are copied, since the model freezes them. */
export const weightsSchema: v.GenericSchema<unknown, Weights> = v.pipe(
  v.strictObject({
    coefficients: v.array(
      v.pipe(
        finiteNumbers,
        v.transform((own) => [...own]),
      ),
    ),
    intercepts: v.pipe(v.array(numberOrInfinity), v.nonEmpty()),
  }),
  v.check(
    ({ coefficients, intercepts }) =>
      coefficients.length === intercepts.length && coefficients.every((own) => own.length === coefficients[0].length),
    'each intercept needs a coefficient for each feature',
  ),
);
