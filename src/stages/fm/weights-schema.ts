import * as v from 'valibot';
import { countSchema } from '../../ml/count-schema.js';
import { finiteNumbers } from '../../ml/saved-stage.js';
import { parametersOf } from './scorer.js';
import type { Trained } from './trainer.js';

/** Checks the saved weights of a factorization machine, and packs them for the kernel. */
export const fmWeightsSchema: v.GenericSchema<unknown, Trained> = v.pipe(
  v.strictObject({
    factorSize: v.pipe(countSchema, v.minValue(1)),
    intercept: v.pipe(v.number(), v.finite()),
    linear: finiteNumbers,
    factors: v.array(finiteNumbers),
    objectiveHistory: finiteNumbers,
  }),
  v.check(
    ({ factorSize, linear, factors }) =>
      factors.length === linear.length && factors.every(({ length }) => length === factorSize),
    'each feature needs a linear weight and factorSize factors',
  ),
  v.transform(({ factorSize, objectiveHistory, ...coefficients }) => ({
    numFeatures: coefficients.linear.length,
    factorSize,
    parameters: parametersOf(coefficients, factorSize),
    objectiveHistory: [...objectiveHistory],
  })),
);
