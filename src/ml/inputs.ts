// The public list of the columns that a model needs, with which a server can check and convert a request.
import type { ColumnUse } from './column-use.js';

/** A column that a model needs, with the type that it had at fit. */
export interface ModelInput {
  /** The column's name. */
  readonly name: string;
  /** A `'date'` can be a `Date` or ISO 8601 text, and a `'vector'` is an array of numbers. */
  readonly type: 'number' | 'boolean' | 'string' | 'date' | 'vector';
}

/**
 * Lists once each column that a model cannot do without, which leaves out the response. A model from Spark does not
 * know its numbers from its booleans, and takes both, so these are listed as numbers.
 */
export function inputsOf({ reads }: ColumnUse): readonly ModelInput[] {
  const types = new Map<string, ModelInput['type'] | undefined>();
  // The first reader that knows the type decides, but text that one reads as dates must stay text if another needs that.
  for (const { name, type, isOptional } of reads)
    if (!isOptional && (types.get(name) ?? 'date') === 'date') types.set(name, type ?? types.get(name));
  return Object.freeze([...types].map(([name, type = 'number']) => Object.freeze({ name, type })));
}
