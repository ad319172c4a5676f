// Finds the rows of a column that R would call missing.
import { CODE_NULL } from '../kernel/layout.js';
import { type Column, NULL_VECTOR, type TextChunk, type VectorChunk } from './column.js';
import { readStrings } from './read-strings.js';

/**
 * Sets a 1 in `marks` for each of `count` rows from `start` on that is null, NaN, or a vector that holds either.
 * `marks[0]` stands for row `start`. Returns whether any row was missing.
 */
export function markMissing(column: Column, start: number, count: number, marks: Uint8Array): boolean {
  let found = false;
  const mark = (row: number): void => {
    marks[row] = 1;
    found = true;
  };
  if (column.type === 'string') {
    column.eachChunk<TextChunk>(start, count, (chunk, from, rows, done) => {
      const codes = new Int32Array(rows);
      // An entry of a dictionary can be null too, which only reading it shows.
      if (chunk.encoding === 'utf8' || (chunk.encoding === 'dictionary' && !chunk.hasNullEntries))
        chunk.markNulls(from, rows, codes, 0);
      else
        for (const [row, text] of readStrings(column, start + done, rows).entries())
          if (text === null) codes[row] = CODE_NULL;
      for (let row = 0; row < rows; row++) if (codes[row] === CODE_NULL) mark(done + row);
    });
  } else if (column.type === 'vector') {
    column.eachChunk<VectorChunk>(start, count, (chunk, from, rows, done) => {
      for (let row = 0; row < rows; row++) if (hasMissingCell(chunk, from + row, true)) mark(done + row);
    });
  } else {
    const numbers = new Float64Array(count);
    column.readNumbers(start, count, numbers, 0);
    for (let row = 0; row < count; row++) if (Number.isNaN(numbers[row])) mark(row);
  }
  return found;
}

/** Whether a row's vector is null or has a null cell. With `orNaN`, a NaN cell counts too. */
export function hasMissingCell(chunk: VectorChunk, row: number, orNaN: boolean): boolean {
  if (chunk.sizeAt(row) === NULL_VECTOR) return true;
  const values = new Float64Array(chunk.storedAt(row));
  return chunk.readCells(row, new Int32Array(values.length), values, 0) || (orNaN && values.includes(Number.NaN));
}
