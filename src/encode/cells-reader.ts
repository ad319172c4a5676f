import {
  type Column,
  cellError,
  NULL_VECTOR,
  type NumberPiece,
  type Piece,
  type VectorPiece,
  wrongLength,
} from '../columns/column.js';
import { writeDenseIndices } from '../columns/vector-pieces.js';
import { quote } from '../errors.js';
import type { HandleInvalid } from '../fit/spec.js';
import type { InputWindow } from '../kernel/input-window.js';
import type { CellsInput } from '../plan/compile.js';

/** A window takes fewer rows where its vectors would hold more cells than this. */
const MOST_CELLS = 2 ** 15;

/** Reads a column of vectors, or of nominal numbers, into a slot of the window. */
export class CellsReader {
  constructor(
    private readonly input: CellsInput,
    private readonly slot: number,
    private readonly mode: HandleInvalid,
    private readonly window: InputWindow,
  ) {}

  /** Makes room for as many of the rows as should be read at once, at least one, and returns their count. */
  reserve(column: Column, start: number, count: number): number {
    let cells = 0;
    let rows = 0;
    this.eachVector(column, start, count, (piece, at, row) => {
      const size = piece.sizeAt(at);
      if (size !== NULL_VECTOR && size !== this.input.size) {
        // The rows before it go first, so that the earliest fault is the one reported.
        if (row === 0) throw wrongLength(column, start, size, this.input.size);
        return false;
      }
      const stored = size !== NULL_VECTOR ? piece.storedAt(at) : this.mode === 'keep' ? this.input.width : 0;
      if (row > 0 && cells + stored > MOST_CELLS) return false;
      cells += stored;
      rows++;
      return true;
    });
    this.window.reserveCells(this.slot, cells);
    return rows;
  }

  /** Reads rows that were reserved. Marks the invalid ones, and tells whether there are any. */
  read(column: Column, start: number, count: number): boolean {
    const slot = this.window.cells[this.slot];
    const [starts, ends, indices, values] = [slot.starts.view, slot.ends.view, slot.indices.view, slot.values.view];
    const invalid = this.window.invalid.view;
    const keeps = this.mode === 'keep';
    let anyInvalid = false;
    let end = 0;
    this.eachVector(column, start, count, (piece, at, row) => {
      starts[row] = end;
      let missing = piece.sizeAt(at) === NULL_VECTOR;
      if (!missing) {
        missing = piece.readCells(at, indices, values, end);
        end += piece.storedAt(at);
        const expands = this.input.nominal.length > 0 && (keeps || !missing);
        if (expands)
          this.oneHot(indices.subarray(starts[row], end), values.subarray(starts[row], end), column, start + row);
      } else if (keeps) {
        writeDenseIndices(indices, end, this.input.width);
        values.fill(Number.NaN, end, end + this.input.width);
        end += this.input.width;
      }
      ends[row] = end;
      if (missing && !keeps) {
        invalid[row] = 1;
        anyInvalid = true;
      }
      return true;
    });
    return anyInvalid;
  }

  /** A nominal cell holds a level's number. It becomes a 1 in that level's column, and moves the later cells along. */
  private oneHot(indices: Int32Array, values: Float64Array, column: Column, row: number): void {
    const { nominal } = this.input;
    for (let cell = 0, next = 0, shift = 0; cell < indices.length; cell++) {
      while (next < nominal.length && nominal[next].idx < indices[cell]) shift += nominal[next++].levels - 1;
      const levels = nominal[next]?.idx === indices[cell] ? nominal[next].levels : undefined;
      indices[cell] += shift;
      if (levels === undefined) continue;
      const level = values[cell];
      if (!Number.isInteger(level) || level < 0 || level >= levels) {
        const message = `column ${quote(column.name)} holds ${level} where its ml_attr metadata allows the whole numbers from 0 to ${levels - 1}.`;
        throw cellError('UNSEEN_LEVEL', column.origin, row, message);
      }
      indices[cell] += level;
      values[cell] = 1;
    }
  }

  /** Stops when `visit` returns false. `at` counts within the piece, and `row` from `start`. */
  private eachVector(
    column: Column,
    start: number,
    count: number,
    visit: (piece: Vectors, at: number, row: number) => boolean,
  ): void {
    let going = true;
    column.each<VectorPiece>(start, count, (piece, from, rows, done) => {
      const vectors = column.type === 'vector' ? piece : asVectors(piece);
      for (let row = 0; row < rows && going; row++) going = visit(vectors, from + row, done + row);
    });
  }
}

type Vectors = Omit<VectorPiece, keyof Piece>;

/** Numbers as vectors of one cell. */
function asVectors(piece: Piece): Vectors {
  return {
    sizeAt: (row) => (piece.valueAt(row) === null ? NULL_VECTOR : 1),
    storedAt: () => 1,
    readCells: (row, indices, values, at) => {
      indices[at] = 0;
      return (piece as NumberPiece).readNumbers(row, 1, values, at);
    },
  };
}
