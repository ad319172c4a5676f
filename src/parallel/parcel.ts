// Some rows of some columns, on their way to a worker.
import type { Data } from 'apache-arrow';
import { nullCells } from '../columns/array-piece.js';
import { ArrowFrame, arrowColumn } from '../columns/arrow-frame.js';
import { SPARSE_VECTOR } from '../columns/arrow-types.js';
import { isArrowVector, vectorOf } from '../columns/cells.js';
import type { Column, ColumnInfo } from '../columns/column.js';
import type { Frame } from '../columns/frame.js';
import { isTypedArray, nullColumn, type PlainColumn, PlainFrame } from '../columns/plain-frames.js';
import type { Luggage } from './luggage.js';
import { portableChunk, type Shared } from './portable-chunk.js';

interface ParcelColumn {
  /** As the whole batch showed it: these rows alone may all be null. */
  readonly info: ColumnInfo;
  readonly chunks?: readonly Data[];
  readonly cells?: PlainColumn;
}

export interface Parcel {
  readonly numRows: number;
  readonly firstRow: number;
  readonly mayOmitColumns: boolean;
  readonly columns: readonly ParcelColumn[];
}

/** Cells in one parcel: enough to dwarf the cost of a message, and few enough to bound the memory in flight. */
const PARCEL_CELLS = 2 ** 19;

export function parcelRows(names: readonly string[]): number {
  return Math.ceil(PARCEL_CELLS / Math.max(1, names.length));
}

/** Whether the columns are Arrow's or typed arrays. Posting JavaScript values costs more than encoding them does. */
export function isCheapToPack(frame: Frame, names: readonly string[]): boolean {
  if (!(frame instanceof PlainFrame)) return true;
  const isBytes = (source: PlainColumn): boolean => isTypedArray(source) || isArrowVector(source);
  return !frame.mayOmitColumns && names.every((name) => isBytes(frame.source(name)));
}

/** Packs the parcels of one job for one worker. A dictionary goes only with the first parcel that uses it. */
export class Packer {
  private readonly lastShared = new Map<string, unknown>();

  pack(frame: Frame, names: readonly string[], start: number, numRows: number, luggage: Luggage): Parcel {
    const columns = names.map((name): ParcelColumn => {
      const info = frame.has(name) ? frame.describe(name) : nullColumn(name, frame).info;
      if (info.type === 'null' || info.type === 'other' || numRows === 0) return { info };
      const source = frame instanceof ArrowFrame ? undefined : (frame as PlainFrame).source(name);
      if (source && !isArrowVector(source)) return { info, cells: copyCells(source, start, start + numRows, luggage) };
      const origin = { column: name, firstRow: frame.firstRow + start };
      const chunks = sliceChunks(source?.data ?? (frame as ArrowFrame).chunks(name), start, numRows).map((chunk) => {
        const shared = chunk.dictionary ?? chunk.variadicBuffers ?? chunk;
        const isNew = this.lastShared.get(name) !== shared;
        this.lastShared.set(name, shared);
        return portableChunk(chunk, origin, luggage, isNew ? 'with' : 'without');
      });
      return { info, chunks };
    });
    return { numRows, firstRow: frame.firstRow + start, mayOmitColumns: frame.mayOmitColumns, columns };
  }
}

function sliceChunks(chunks: readonly Data[], start: number, count: number): Data[] {
  let top = 0;
  return chunks.flatMap((chunk) => {
    const [from, to] = [Math.max(start - top, 0), Math.min(start + count - top, chunk.length)];
    top += chunk.length;
    return from < to ? [chunk.slice(from, to - from)] : [];
  });
}

function copyCells(
  source: Exclude<PlainColumn, { data: unknown }>,
  start: number,
  end: number,
  luggage: Luggage,
): PlainColumn {
  if (isTypedArray(source)) return luggage.copy(source.subarray(start, end) as Uint8Array, false);
  return source.slice(start, end).map((cell) => {
    if (cell === null || !['object', 'function', 'symbol'].includes(typeof cell)) return cell;
    const vector = vectorOf(cell);
    // Any other object is refused by the worker, and might not survive being posted.
    if (!vector) return cell instanceof Date ? cell : {};
    const values = Array.from(vector.values);
    return vector.indices
      ? { type: SPARSE_VECTOR, size: vector.size, indices: Array.from(vector.indices), values }
      : values;
  });
}

/** The other end of a `Packer`. */
export class Unpacker {
  private readonly lastShared = new Map<string, Shared>();

  unpack(parcel: Parcel): Frame {
    for (const { info, chunks = [] } of parcel.columns) {
      for (const chunk of chunks) {
        if ('dictionary' in chunk)
          this.lastShared.set(info.name, { dictionary: chunk.dictionary, variadicBuffers: chunk.variadicBuffers });
        else Object.assign(chunk, this.lastShared.get(info.name));
      }
    }
    return new ParcelFrame(parcel);
  }
}

class ParcelFrame extends PlainFrame {
  readonly numRows: number;
  readonly mayOmitColumns: boolean;
  private readonly columns: Map<string, ParcelColumn>;

  constructor({ numRows, firstRow, mayOmitColumns, columns }: Parcel) {
    super(firstRow);
    this.numRows = numRows;
    this.mayOmitColumns = mayOmitColumns;
    this.columns = new Map(columns.map((column) => [column.info.name, column]));
  }

  has(name: string): boolean {
    return this.columns.has(name);
  }

  names(): readonly string[] {
    return [...this.columns.keys()];
  }

  source(name: string): PlainColumn {
    return this.columns.get(name)?.cells ?? nullCells(this.numRows);
  }

  override describe(name: string): ColumnInfo {
    return (this.columns.get(name) as ParcelColumn).info;
  }

  override column(name: string): Column {
    const chunks = this.columns.get(name)?.chunks;
    return chunks ? arrowColumn(this.describe(name), chunks, this.firstRow) : super.column(name);
  }
}
