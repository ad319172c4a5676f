import { RFormula } from './estimator.js';
import type { RFormulaModel } from './model.js';

/** A fitted formula whose features are a column of vectors as it stands. It lets the encoder read that column. */
export function vectorFormula(column: string, size: number): RFormulaModel {
  const emptyVector = { type: 0, size, indices: [], values: [] };
  return new RFormula(`~ \`${column}\``).fit({ [column]: [emptyVector] });
}
