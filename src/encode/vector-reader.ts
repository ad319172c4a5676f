import {
  type Column,
  type ColumnChunk,
  cellError,
  NULL_VECTOR,
  type NumberChunk,
  type VectorChunk,
  vectorLengthError,
} from '../columns/column.js';
import { writeDenseIndices } from '../columns/vector-chunks.js';
import { quote } from '../errors.js';
import type { HandleInvalid } from '../fit/spec.js';
import type { InputWindow } from '../kernel/input-window.js';
import type { CellsInput } from '../plan/compile.js';

/** A window takes fewer rows where its vectors would hold more cells than this. */
const MAX_WINDOW_CELLS = 2 ** 15;

/**
 * Reads a column of vectors into a slot of the kernel's input window. It also reads nominal numbers, which are numbers
 * that `ml_attr` metadata declares to be level indices, as vectors of one cell.
 */
export class VectorReader {
  constructor(
    private readonly input: CellsInput,
    private readonly slot: number,
    private readonly mode: HandleInvalid,
    private readonly window: InputWindow,
  ) {}

  /** Reserves memory for as many of the rows as should be read at once, at least one, and returns their count. */
  reserve(column: Column, start: number, count: number): number {
    let cells = 0;
    let rows = 0;
    this.eachVector(column, start, count, (chunk, at, row) => {
      const size = chunk.sizeAt(at);
      if (size !== NULL_VECTOR && size !== this.input.size) {
        // End the window before this row. The earlier rows are then checked first, so the earliest fault is reported.
        if (row === 0) throw vectorLengthError(column, start, size, this.input.size);
        return false;
      }
      const stored = size !== NULL_VECTOR ? chunk.storedAt(at) : this.mode === 'keep' ? this.input.width : 0;
      if (row > 0 && cells + stored > MAX_WINDOW_CELLS) return false;
      cells += stored;
      rows++;
      return true;
    });
    this.window.reserveCells(this.slot, cells);
    return rows;
  }

  /** Reads the rows that `reserve` counted. Marks the invalid ones in the window, and returns whether there are any. */
  read(column: Column, start: number, count: number): boolean {
    const slot = this.window.cells[this.slot];
    const [starts, ends, indices, values] = [slot.starts.view, slot.ends.view, slot.indices.view, slot.values.view];
    const invalid = this.window.invalid.view;
    const keepsInvalid = this.mode === 'keep';
    let anyInvalid = false;
    let end = 0;
    this.eachVector(column, start, count, (chunk, at, row) => {
      starts[row] = end;
      let missing = chunk.sizeAt(at) === NULL_VECTOR;
      if (!missing) {
        missing = chunk.readCells(at, indices, values, end);
        end += chunk.storedAt(at);
        const expands = this.input.nominal.length > 0 && (keepsInvalid || !missing);
        if (expands)
          this.oneHot(indices.subarray(starts[row], end), values.subarray(starts[row], end), column, start + row);
      } else if (keepsInvalid) {
        writeDenseIndices(indices, end, this.input.width);
        values.fill(Number.NaN, end, end + this.input.width);
        end += this.input.width;
      }
      ends[row] = end;
      if (missing && !keepsInvalid) {
        invalid[row] = 1;
        anyInvalid = true;
      }
      return true;
    });
    return anyInvalid;
  }

  /**
   * One-hot encodes the nominal cells of one vector, in place. Such a cell holds a level's index, and becomes a 1 in
   * that level's column. It takes one column for each level, so the cells after it shift right.
   */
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

  /** Visits each row until `visit` returns false. `at` counts within the chunk, and `row` counts from `start`. */
  private eachVector(
    column: Column,
    start: number,
    count: number,
    visit: (chunk: Vectors, at: number, row: number) => boolean,
  ): void {
    let shouldContinue = true;
    column.eachChunk<VectorChunk>(start, count, (chunk, from, rows, done) => {
      const vectors = column.type === 'vector' ? chunk : asVectors(chunk);
      for (let row = 0; row < rows && shouldContinue; row++) shouldContinue = visit(vectors, from + row, done + row);
    });
  }
}

type Vectors = Omit<VectorChunk, keyof ColumnChunk>;

/** Presents a chunk of numbers as vectors of one cell each. */
function asVectors(chunk: ColumnChunk): Vectors {
  return {
    sizeAt: (row) => (chunk.valueAt(row) === null ? NULL_VECTOR : 1),
    storedAt: () => 1,
    readCells: (row, indices, values, at) => {
      indices[at] = 0;
      return (chunk as NumberChunk).readNumbers(row, 1, values, at);
    },
  };
}
