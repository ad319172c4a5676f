// Times fitting and encoding the four workloads, from each form of input and into each kind of output: `reused`
// buffers, `fresh` ones, or `streamed` batches. The `fill` cases only fill the same amount of memory, which is a lower
// bound.
import { RFormula } from 'rformula';
import { BY_HAND } from '../by-hand.mjs';
import { addColumnSums, checkOutput } from '../check.mjs';
import { loadData, WORKLOADS } from '../workloads.mjs';

/** Consumes a stream of matrices, calls `visit` on each, and returns the total number of rows. */
export async function drain(matrices, visit) {
  let numRows = 0;
  for await (const matrix of matrices) {
    numRows += matrix.numRows;
    visit?.(matrix);
  }
  return numRows;
}

/** The number of rows and the column sums of a stream of matrices. */
export async function sumsOfStream(matrices) {
  let sums;
  const numRows = await drain(matrices, (matrix) => {
    sums = addColumnSums(matrix, sums);
  });
  return { numRows, sums };
}

function casesFor(name) {
  const { formula, layout } = WORKLOADS[name];
  const modelOf = (data) => new RFormula(formula).fit(data);
  const checked = (rows, matrix) => {
    checkOutput(name, rows, { numRows: matrix.numRows, sums: addColumnSums(matrix) });
    return matrix;
  };
  const whole = (form, reuse) => (rows) => {
    const data = loadData(name, rows, form);
    const out = reuse ? modelOf(data).encode(data, { layout }) : undefined;
    const run = () => modelOf(data).encode(data, { layout, out });
    checked(rows, run());
    return run;
  };
  const streamed = (form, refit) => async (rows) => {
    const data = loadData(name, rows, form);
    const model = modelOf(data);
    const stream = () => (refit ? modelOf(data) : model).encodeBatches([data], { layout, reuse: true });
    checkOutput(name, rows, await sumsOfStream(stream()));
    return async () => drain(stream());
  };
  const fill = (reuse, value) => (rows) => {
    const data = loadData(name, rows);
    const arrays = Object.values(modelOf(data).encode(data, { layout })).filter(ArrayBuffer.isView);
    const sizes = arrays.map((array) => [array.constructor, array.length]);
    if (reuse) return () => arrays.map((array) => array.fill(value));
    // Zeros would leave new pages untouched.
    return () => sizes.map(([Type, length]) => new Uint8Array(new Type(length).buffer).fill(1));
  };
  const forms = ['utf8', 'dictionary', 'arrays'].flatMap((form) => [
    [`reused ${form}`, whole(form, true)],
    [`streamed ${form}`, streamed(form, true)],
    [`fresh ${form}`, whole(form, false)],
  ]);
  return {
    ...Object.fromEntries(forms),
    'encode only': streamed('utf8', false),
    'warm fill': fill(true, 1),
    // Some processors clear a cache line without writing it, so filling with zeros is no fair lower bound.
    ...(name === 'pairs' && { 'warm fill, zeros': fill(true, 0) }),
    'fresh fill': fill(false),
    'by hand': (rows) => {
      const table = loadData(name, rows);
      const out = checked(rows, BY_HAND[name](table));
      return () => BY_HAND[name](table, out);
    },
  };
}

export default Object.fromEntries(
  Object.keys(WORKLOADS).flatMap((name) =>
    Object.entries(casesFor(name)).map(([way, prepare]) => [`${name}/${way}`, prepare]),
  ),
);
