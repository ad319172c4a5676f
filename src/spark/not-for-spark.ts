import { RFormulaError } from '../errors.js';

/** The error for a stage that would fail in Spark, or give other numbers there, and so is not saved for it. */
export function notForSpark(reason: string): RFormulaError {
  return new RFormulaError('UNSUPPORTED', `This cannot be saved for Spark: ${reason}. Save it as JSON instead.`);
}
