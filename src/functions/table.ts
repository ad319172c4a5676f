// The registry of functions. To add a function, write its `FunctionDefinition` and list it here.
import type { FunctionDefinition } from './arguments.js';
import { cut } from './cut.js';
import { asFactor, contrasts, factor, ordered, relevel } from './factors.js';
import { hashed, lump } from './many-levels.js';
import { eachNumber, ifelse, log, rowExtreme } from './numeric.js';
import { poly } from './poly.js';
import { scale } from './scale.js';
import { bs, ns } from './splines.js';

/** Every function that a formula can call, by name. A formula can never run any other code. */
export const FUNCTIONS: ReadonlyMap<string, FunctionDefinition> = new Map(
  Object.entries<FunctionDefinition>({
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
  }),
);
