// Reads the columns of an Arrow table for a feature stage, without a copy where they are laid out as stages make them.
import { type Data as ArrowData, Type } from '../../columns/arrow.js';
import type { ArrowFrame } from '../../columns/arrow-frame.js';
import { NULL_VECTOR, type VectorChunk, vectorLengthError } from '../../columns/column.js';
import { denseView, doublesView } from '../../columns/dense-view.js';
import { sparseView } from '../../columns/sparse-view.js';
import type { CodeCache } from '../../encode/code-cache.js';
import type { Input } from './input.js';
import type { LevelFinder } from './level-finder.js';
import { mapStrings } from './map-strings.js';
import { Rows } from './rows.js';
import { NEW_MEMORY, type Numbers, type Vectors } from './values.js';

export class TableRows extends Rows {
  readonly doubles = NEW_MEMORY.doubles;
  readonly integers = NEW_MEMORY.integers;

  constructor(
    kind: string,
    private readonly frame: ArrowFrame,
  ) {
    super(kind, frame.numRows);
  }

  numbers(input: Input): Numbers {
    const numbers = this.storedNumbers(input);
    const wereFloats = input.untyped && input.numberFormat === 'float';
    return wereFloats ? { ...numbers, values: numbers.values.map(Math.fround) } : numbers;
  }

  private storedNumbers({ name }: Input): Numbers {
    const { count } = this;
    const chunks = this.frame.columnData(name);
    const shared = chunks.length === 1 ? doublesView(chunks[0], count) : undefined;
    if (shared) return { values: shared };
    const [values, missing] = [this.doubles(count), new Uint8Array(count)];
    return this.frame.column(name).readNumbers(0, count, values, 0, missing) ? { values, missing } : { values };
  }

  vectorsOrNulls(input: Input, size: number): Vectors {
    const chunks = input.type === 'vector' ? this.frame.columnData(input.name) : [];
    const views = chunks.map((chunk) => viewOf(chunk, size));
    if (views.length === 0 || !views.every((view) => view !== undefined)) return this.copyVectors(input, size);
    return views.length === 1 ? views[0] : this.joined(views);
  }

  vectorSizes({ name }: Input): Int32Array {
    const sizes = this.integers(this.count);
    this.frame.column(name).eachChunk<VectorChunk>(0, this.count, (chunk, _, rows, done) => {
      for (let row = 0; row < rows; row++) sizes[done + row] = chunk.sizeAt(row);
    });
    return sizes;
  }

  mapStrings({ name }: Input, cache: CodeCache): Int32Array {
    return mapStrings(this.frame.column(name), this.count, cache);
  }

  codes({ name }: Input, finder: LevelFinder, list: number): Int32Array {
    return finder.codesOf(list, this.frame.column(name), this.count);
  }

  valueAt({ name }: Input, row: number): unknown {
    return this.frame.column(name).valueAt(row);
  }

  /** The vectors of several batches, one after the other. */
  private joined(parts: readonly Vectors[]): Vectors {
    const { size, indptr: isSparse } = parts[0];
    const values = this.doubles(parts.reduce((sum, part) => sum + part.values.length, 0));
    const [indptr, indices] = isSparse ? [this.integers(this.count + 1), this.integers(values.length)] : [];
    let [row, end] = [0, 0];
    for (const part of parts) {
      values.set(part.values, end);
      if (indptr && indices && part.indptr && part.indices) {
        indices.set(part.indices, end);
        for (let at = 1; at < part.indptr.length; at++) indptr[++row] = end + part.indptr[at];
      }
      end += part.values.length;
    }
    return { size, values, indptr, indices };
  }

  /** Reads vectors of any form, a row at a time. One with a null in it counts as null. */
  private copyVectors({ name, isSparse }: Input, size: number): Vectors {
    const { count } = this;
    const column = this.frame.column(name);
    const [starts, missing] = [this.integers(count + 1), new Uint8Array(count)];
    let end = 0;
    column.eachChunk<VectorChunk>(0, count, (chunk, _, rows, done) => {
      for (let at = 0, row = done; at < rows; at++, row++) {
        const found = chunk.sizeAt(at);
        if (found === NULL_VECTOR) missing[row] = 1;
        else if (found !== size) throw vectorLengthError(column, row, found, size);
        end += !isSparse ? size : missing[row] ? 0 : chunk.storedAt(at);
        starts[row + 1] = end;
      }
    });
    const [values, indices] = [this.doubles(end), this.integers(end)];
    column.eachChunk<VectorChunk>(0, count, (chunk, _, rows, done) => {
      for (let at = 0, row = done; at < rows; at++, row++)
        if (!missing[row] && chunk.readCells(at, indices, values, starts[row])) missing[row] = 1;
    });
    return { size, values, missing, ...(isSparse && { indptr: starts, indices }) };
  }
}

/** A chunk's vectors without a copy, or undefined if their layout or size does not allow that. */
function viewOf(data: ArrowData, size: number): Vectors | undefined {
  const view = data.typeId === Type.Struct ? sparseView(data) : denseView(data);
  return view?.numCols === size ? { ...view, size } : undefined;
}
