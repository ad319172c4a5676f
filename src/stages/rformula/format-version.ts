// Finds the oldest version of the saved format that can hold a formula, so that older releases open all that they can.
import { parseFormula } from '../../formula/parse.js';
import { leavesOf, nodesWithin, type Operand } from '../../formula/tree.js';
import { functionName, VERSION_1_FUNCTIONS } from '../../functions/table.js';

/** `c()` is no function of the table, but the syntax of a list of constants, which version 1 has. */
const isNewCall = (node: Operand): boolean =>
  node.kind === 'call' && node.name !== 'c' && (node.isImplied === true || !Object.hasOwn(VERSION_1_FUNCTIONS, functionName(node)));

/** Returns 2 for a formula with arithmetic in its response or with a function that version 1 lacks, and otherwise 1. */
export function formulaVersion(formula: string | undefined): number {
  if (formula === undefined) return 1;
  const { response, predictors } = parseFormula(formula);
  const leaves = [...(response ? [response] : []), ...leavesOf(predictors)];
  return leaves.some((leaf) => leaf.kind === 'call' && nodesWithin(leaf).some(isNewCall)) ? 2 : 1;
}
