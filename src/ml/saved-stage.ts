// A saved stage on its way back in. It comes from a file, so each part is checked before a stage is built from it.
import * as v from 'valibot';
import { printable, RFormulaError } from '../errors.js';
import type { Stage } from './stage.js';

const MAX_REASON_LENGTH = 200;

/** The JSON of one stage, whose envelope has been checked. */
export interface SavedStage {
  readonly uid: string;
  /** The params, not yet checked: the stage's own `Params` does that. */
  readonly params: object;
  /** One of the stage's own fields, checked against a schema. It throws `BAD_FILE` if the field does not match. */
  field<T>(name: string, schema: v.GenericSchema<unknown, T>): T;
  /** The stages in the field `stages`, restored. */
  innerStages(): Stage[];
}

/** An array of finite numbers. It is one check for the whole array, since a model can have millions of weights. */
export const finiteNumbers = v.custom<number[]>(
  (value) => Array.isArray(value) && [...value].every(Number.isFinite),
  'finite numbers were expected',
);

/** A number that may be infinite, as `savedNumber` writes it. */
export const numberOrInfinity = v.union([
  v.pipe(v.number(), v.finite()),
  v.pipe(v.picklist(['Infinity', '-Infinity']), v.transform(Number)),
]);

/** Checks a part of a saved model. `name` is what the error calls that part. */
export function parseSaved<T>(schema: v.GenericSchema<unknown, T>, value: unknown, name: string): T {
  const result = v.safeParse(schema, value, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const path = v.getDotPath(issue);
  const reason = `in ${name}${path ? `, at ${path}` : ''}: ${issue.message}`;
  throw damagedModelError(printable(reason.slice(0, MAX_REASON_LENGTH)));
}

export function damagedModelError(reason: string, cause?: unknown): RFormulaError {
  return new RFormulaError('BAD_FILE', `The saved model is damaged: ${reason}`, { cause });
}
