// The registry of functions. To add a function, write its `FunctionDefinition` and list it here.

import type { Call } from '../formula/tree.js';
import type { FunctionDefinition } from './arguments.js';
import { asCharacter, asInteger, asNumeric, isNa, unclass } from './conversions.js';
import { cut } from './cut.js';
import { DATE_FUNCTIONS } from './dates/functions.js';
import { asFactor, contrasts, factor, ordered, relevel } from './factors.js';
import { hashed, lump } from './many-levels.js';
import { eachNumber, ifelse, log, rowExtreme } from './numeric.js';
import { poly } from './poly.js';
import { round } from './round.js';
import { scale } from './scale.js';
import { bs, ns } from './splines.js';

/** The functions of version 1 of the saved format. A formula that calls any other is saved in a later version. */
export const VERSION_1_FUNCTIONS: Readonly<Record<string, FunctionDefinition>> = {
  I: { params: ['x'], make: (call) => call.value('x') },
  log,
  log2: eachNumber(Math.log2),
  log10: eachNumber(Math.log10),
  log1p: eachNumber(Math.log1p),
  exp: eachNumber(Math.exp),
  sqrt: eachNumber(Math.sqrt),
  abs: eachNumber(Math.abs),
  sin: eachNumber(Math.sin),
  cos: eachNumber(Math.cos),
  pmin: rowExtreme(Math.min),
  pmax: rowExtreme(Math.max),
  ifelse,
  factor,
  'as.factor': asFactor,
  relevel,
  ordered,
  cut,
  scale,
  poly,
  bs,
  ns,
  C: contrasts,
  offset: { params: ['object'], isROnly: true, make: (call) => ({ ...call.numbers('object'), type: 'number' }) },
  hashed,
  lump,
};

/** Every function that a formula can call, by name. A formula can never run any other code. */
export const FUNCTIONS: ReadonlyMap<string, FunctionDefinition> = new Map(
  Object.entries<FunctionDefinition>({
    ...VERSION_1_FUNCTIONS,
    tan: eachNumber(Math.tan),
    tanh: eachNumber(Math.tanh),
    sign: eachNumber(Math.sign),
    floor: eachNumber(Math.floor),
    ceiling: eachNumber(Math.ceil),
    round,
    'as.numeric': asNumeric,
    'as.integer': asInteger,
    'as.character': asCharacter,
    unclass,
    'is.na': isNa,
    ...DATE_FUNCTIONS,
  }),
);

/**
 * `cbind(successes, failures)`, which only the response of a binomial regression can be. The regression reads the two
 * counts itself. To the formula the response is one column, which only has to be missing wherever either count is.
 */
export const COUNTS_RESPONSE: FunctionDefinition = VERSION_1_FUNCTIONS.pmax;

/** Returns the name of the function that is called, without a package such as `splines::`. */
export function functionName({ name }: Call): string {
  return name.replace(/^\w+::/, '');
}
