import { CODE_NULL } from '../kernel/layout.js';
import { type Column, NULL_VECTOR, type TextPiece, type VectorPiece } from './column.js';
import { readStrings } from './read-strings.js';

/** Marks the rows of a window that R would call missing: a null, a NaN, or a vector with one. Tells whether there are any. */
export function markMissing(column: Column, start: number, count: number, marks: Uint8Array): boolean {
  let found = false;
  const mark = (row: number): void => {
    marks[row] = 1;
    found = true;
  };
  if (column.type === 'string') {
    column.each<TextPiece>(start, count, (piece, from, rows, done) => {
      const codes = new Int32Array(rows);
      // An entry of a dictionary can be null too, which only reading it shows.
      if (piece.encoding === 'utf8' || (piece.encoding === 'dictionary' && !piece.hasNullEntries))
        piece.markNulls(from, rows, codes, 0);
      else
        for (const [row, text] of readStrings(column, start + done, rows).entries())
          if (text === null) codes[row] = CODE_NULL;
      for (let row = 0; row < rows; row++) if (codes[row] === CODE_NULL) mark(done + row);
    });
  } else if (column.type === 'vector') {
    column.each<VectorPiece>(start, count, (piece, from, rows, done) => {
      for (let row = 0; row < rows; row++) if (hasGap(piece, from + row, true)) mark(done + row);
    });
  } else {
    const numbers = new Float64Array(count);
    column.readNumbers(start, count, numbers, 0);
    for (let row = 0; row < count; row++) if (Number.isNaN(numbers[row])) mark(row);
  }
  return found;
}

/** Whether a vector is null or has a null cell, or with `orNaN` a NaN. */
export function hasGap(piece: VectorPiece, row: number, orNaN: boolean): boolean {
  if (piece.sizeAt(row) === NULL_VECTOR) return true;
  const values = new Float64Array(piece.storedAt(row));
  return piece.readCells(row, new Int32Array(values.length), values, 0) || (orNaN && values.includes(Number.NaN));
}
