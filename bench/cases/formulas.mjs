// Times fitting and encoding in dialect `r`, for each formula of ../formulas.mjs, into reused and into new buffers.
import { RFormula } from 'rformula';
import { addColumnSums } from '../check.mjs';
import { checkFormula, FORMULAS } from '../formulas.mjs';
import { loadData } from '../workloads.mjs';

const encoding = (formula, reuse) => (rows) => {
  const data = loadData('formulas', rows);
  const encode = (out) => new RFormula({ formula: `y ~ ${formula}`, dialect: 'r' }).fit(data).encode(data, { out });
  const out = reuse ? encode() : undefined;
  const matrix = encode(out);
  checkFormula(formula, rows, { numRows: matrix.numRows, sums: addColumnSums(matrix) });
  return () => encode(out);
};

export default Object.fromEntries(
  Object.keys(FORMULAS).flatMap((formula) => [
    [`r: ${formula}/reused`, encoding(formula, true)],
    [`r: ${formula}/fresh`, encoding(formula, false)],
  ]),
);
