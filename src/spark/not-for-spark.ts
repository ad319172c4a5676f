import { RFormulaError } from '../errors.js';

/** The error for a stage that would fail in Spark, or give other numbers there, and so is not saved for it. */
export function notForSpark(reason: string): RFormulaError {
  return new RFormulaError('UNSUPPORTED', `This cannot be saved for Spark: ${reason}. Save it as JSON instead.`);
}

/** The `write` of a stage that we read from Spark's folder, but do not write. */
export function onlyRead({ kind }: { readonly kind: string }): never {
  throw notForSpark(`rformula only reads Spark's ${kind}`);
}
