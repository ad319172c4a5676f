// Finds the oldest version of the saved format that can hold a formula, so that older releases open all that they can.
import { parseFormula } from '../../formula/parse.js';
import { leavesOf, nodesWithin, type Operand } from '../../formula/tree.js';
import { FUNCTIONS, functionName, VERSION_1_FUNCTIONS } from '../../functions/table.js';

/** Calls that are no functions of the table, such as `c(1, 2)` and `contr.sum(3)`, are constants that version 1 has. */
function isNewCall(node: Operand): boolean {
  if (node.kind !== 'call') return false;
  const name = functionName(node);
  return node.isImplied === true || (FUNCTIONS.has(name) && !Object.hasOwn(VERSION_1_FUNCTIONS, name));
}

/** Returns 2 for a formula with arithmetic in its response or with a function that version 1 lacks, and otherwise 1. */
export function formulaVersion(formula: string | undefined): number {
  if (formula === undefined) return 1;
  const { response, predictors } = parseFormula(formula);
  const leaves = [...(response ? [response] : []), ...leavesOf(predictors)];
  return leaves.some((leaf) => leaf.kind === 'call' && nodesWithin(leaf).some(isNewCall)) ? 2 : 1;
}
