// Serializes some rows of some columns for a worker, and turns them back into a Frame there.
import type { Data } from 'apache-arrow';
import { nullCells } from '../columns/array-chunk.js';
import { ArrowFrame, arrowColumn } from '../columns/arrow-frame.js';
import { SPARSE_VECTOR } from '../columns/arrow-types.js';
import { isArrowVector, isDate, vectorOf } from '../columns/cells.js';
import { type Column, type ColumnInfo, storedType } from '../columns/column.js';
import type { Frame } from '../columns/frame.js';
import { isTypedArray, nullColumn, type PlainColumn, PlainFrame } from '../columns/plain-frames.js';
import { portableChunk, type SharedData } from './portable-chunk.js';
import type { TransferList } from './transfer-list.js';

/** One column's rows, as Arrow `chunks` or as plain `cells`. It has neither if there is nothing to read. */
interface SerializedColumn {
  /** The column's type as the whole frame showed it, since these rows alone may all be null. */
  readonly info: ColumnInfo;
  readonly chunks?: readonly Data[];
  readonly cells?: PlainColumn;
}

/** A range of a frame's rows, in a form that can be posted to a worker. */
export interface SerializedBatch {
  readonly numRows: number;
  /** The position of the first row in the whole input, for error messages. */
  readonly firstRow: number;
  readonly mayOmitColumns: boolean;
  readonly columns: readonly SerializedColumn[];
}

/** The cells in one batch: enough to outweigh the cost of a message, and few enough to bound the memory in flight. */
const BATCH_CELLS = 2 ** 19;

/** How many rows of these columns to send in one batch. */
export function rowsPerBatch(names: readonly string[]): number {
  return Math.ceil(BATCH_CELLS / Math.max(1, names.length));
}

/** Whether all the columns are Arrow data or typed arrays. Posting other values costs more than encoding them. */
export function isCheapToSerialize(frame: Frame, names: readonly string[]): boolean {
  if (!(frame instanceof PlainFrame)) return true;
  const isBytes = (source: PlainColumn): boolean => isTypedArray(source) || isArrowVector(source);
  return !frame.mayOmitColumns && names.every((name) => isBytes(frame.source(name)));
}

/** Serializes the batches of one job for one worker. A dictionary is sent only with the first batch that uses it. */
export class BatchSerializer {
  /** For each column, the dictionary or string buffers that the worker received last. */
  private readonly lastShared = new Map<string, unknown>();

  /** Copies `numRows` rows of the named columns, from row `start`, into buffers of the TransferList. */
  serialize(
    frame: Frame,
    names: readonly string[],
    start: number,
    numRows: number,
    transfers: TransferList,
  ): SerializedBatch {
    const columns = names.map((name): SerializedColumn => {
      const info = frame.has(name) ? frame.describe(name) : nullColumn(name, frame).info;
      if (['null', 'other'].includes(storedType(info)) || numRows === 0) return { info };
      const source = frame instanceof ArrowFrame ? undefined : (frame as PlainFrame).source(name);
      if (source && !isArrowVector(source))
        return { info, cells: copyCells(source, start, start + numRows, transfers) };
      const origin = { column: name, firstRow: frame.firstRow + start };
      const chunks = sliceChunks(source?.data ?? (frame as ArrowFrame).columnData(name), start, numRows).map(
        (chunk) => {
          const shared = chunk.dictionary ?? chunk.variadicBuffers ?? chunk;
          const isNew = this.lastShared.get(name) !== shared;
          this.lastShared.set(name, shared);
          return portableChunk(chunk, origin, transfers, isNew ? 'with' : 'without');
        },
      );
      return { info, chunks };
    });
    return { numRows, firstRow: frame.firstRow + start, mayOmitColumns: frame.mayOmitColumns, columns };
  }
}

/** Returns the slices of a column's chunks that cover `count` rows from row `start`. */
function sliceChunks(chunks: readonly Data[], start: number, count: number): Data[] {
  let chunkStart = 0;
  return chunks.flatMap((chunk) => {
    const [from, to] = [Math.max(start - chunkStart, 0), Math.min(start + count - chunkStart, chunk.length)];
    chunkStart += chunk.length;
    return from < to ? [chunk.slice(from, to - from)] : [];
  });
}

/** Copies a range of a column that is not Arrow's into values that can be posted. */
function copyCells(
  source: Exclude<PlainColumn, { data: unknown }>,
  start: number,
  end: number,
  transfers: TransferList,
): PlainColumn {
  if (isTypedArray(source)) return transfers.copy(source.subarray(start, end) as Uint8Array, false);
  return source.slice(start, end).map((cell) => {
    if (cell === null || !['object', 'function', 'symbol'].includes(typeof cell)) return cell;
    const vector = vectorOf(cell);
    // Other objects might not survive cloning. The worker rejects them anyway, so an empty one stands in.
    if (!vector) return isDate(cell) ? cell : {};
    const values = Array.from(vector.values);
    return vector.indices
      ? { type: SPARSE_VECTOR, size: vector.size, indices: Array.from(vector.indices), values }
      : values;
  });
}

/** Reads the batches of one BatchSerializer on the worker. They must arrive in order, as they share dictionaries. */
export class BatchDeserializer {
  private readonly lastShared = new Map<string, SharedData>();

  /** Returns the batch as a Frame. A chunk that came without its dictionary gets the column's previous one. */
  deserialize(batch: SerializedBatch): Frame {
    for (const { info, chunks = [] } of batch.columns) {
      for (const chunk of chunks) {
        if ('dictionary' in chunk)
          this.lastShared.set(info.name, { dictionary: chunk.dictionary, variadicBuffers: chunk.variadicBuffers });
        else Object.assign(chunk, this.lastShared.get(info.name));
      }
    }
    return new DeserializedFrame(batch);
  }
}

/** A Frame over the columns of a received batch. */
class DeserializedFrame extends PlainFrame {
  readonly numRows: number;
  readonly mayOmitColumns: boolean;
  private readonly columns: Map<string, SerializedColumn>;

  constructor({ numRows, firstRow, mayOmitColumns, columns }: SerializedBatch) {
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

  protected given(name: string): PlainColumn {
    return this.columns.get(name)?.cells ?? nullCells(this.numRows);
  }

  override describe(name: string): ColumnInfo {
    return (this.columns.get(name) as SerializedColumn).info;
  }

  override column(name: string): Column {
    const chunks = this.columns.get(name)?.chunks;
    return chunks ? arrowColumn(this.describe(name), chunks, this.firstRow) : super.column(name);
  }
}
