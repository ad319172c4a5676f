// The public list of the columns that a model needs, with which a server can check and convert a request.
import type { ColumnUse } from './column-use.js';

/** A column that a model needs, with the type that it had at fit. */
export interface ModelInput {
  readonly name: string;
  readonly type: 'number' | 'boolean' | 'string' | 'date' | 'vector';
}

/**
 * Lists once each column that a model cannot do without, which leaves out the response. A model from Spark does not
 * know its numbers from its booleans, and takes both, so these are listed as numbers.
 */
export function inputsOf({ reads }: ColumnUse): readonly ModelInput[] {
  const inputs = new Map<string, ModelInput>();
  // Text that one term reads as dates must stay text if another needs that.
  for (const { name, type = 'number', isOptional } of reads)
    if (!isOptional && (inputs.get(name)?.type ?? 'date') === 'date') inputs.set(name, Object.freeze({ name, type }));
  return Object.freeze([...inputs.values()]);
}
