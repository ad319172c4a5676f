import * as v from 'valibot';
import { LIMITS } from '../errors.js';

/** Validates a count or an index in a saved model: a whole number from 0 up to the limit on features. */
export const countSchema = v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(LIMITS.features));
