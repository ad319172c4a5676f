// Encodes a file in two ways, so that tests can compare them: with `transformFile`, and in memory with `readTable`,
// `fit` and `encode`. An outcome is a summary of the matrix and the notes, or the error.
import { createHash } from 'node:crypto';
import { matrixOf } from 'rformula';
import { readTable, transformFile } from 'rformula/io';

/** A hash of an array. Comparing long arrays cell by cell would take most of a test's time. */
const digestOf = (array) => array && createHash('sha1').update(array).digest('hex');

function outcome(model, { numRows, indptr, indices, values, label }, numSkipped) {
  const arrays = [indptr, indices, values, label?.map((value) => (Number.isNaN(value) ? Number.NaN : value))];
  return { names: model.featureNames, numRows, numSkipped, arrays: arrays.map(digestOf) };
}

/** Notes that are left out of the comparison. They depend on the formula, which `readTable` never sees. */
const NOTES_OF_FITTING = /has the levels|holds only missing values/;

async function withNotes(work) {
  const notes = [];
  try {
    return {
      ...(await work((text) => notes.push(text))),
      notes: notes.filter((text) => !NOTES_OF_FITTING.test(text)).sort(),
    };
  } catch (error) {
    if (!error.code) throw error;
    return { code: error.code, message: error.message };
  }
}

/** The outcome of reading the whole file and encoding it in memory. */
export const plainOutcome = (formula, input, options = {}) =>
  withNotes(async (onNote) => {
    const table = await readTable(input, { ...options, onNote });
    const model = formula.fit(table);
    const matrix = model.encode(table, { layout: 'csr' });
    return outcome(model, matrix, table.numRows - matrix.numRows);
  });

/** The outcome of `transformFile`, which writes an Arrow file at the path `output`. */
export const fileOutcome = (formula, input, output, options = {}) =>
  withNotes(async (onNote) => {
    const { model, numSkipped } = await transformFile(formula, input, output, { ...options, onNote, overwrite: true });
    return outcome(model, matrixOf(await readTable(output), 'features', { layout: 'csr' }), numSkipped);
  });
