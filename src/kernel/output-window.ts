import { Block, clamp, type Kernel, roundDown, roundUp } from './kernel.js';
import { LANE_ROWS, MOST_TILE_ROWS, PLAN_TERM_COUNT, PLAN_WIDTH } from './layout.js';

export type Values = Float64Array | Float32Array;
export type Dtype = 'float64' | 'float32';

/** Some rows of output, as views of the kernel's memory: copy them before the next call. */
export interface DenseChunk {
  readonly rows: number;
  readonly values: Values;
}

export interface SparseChunk extends DenseChunk {
  /** The count of cells up to the end of each row. */
  readonly rowEnds: Int32Array;
  readonly indices: Int32Array;
}

const VALUE_BYTES = Float64Array.BYTES_PER_ELEMENT;
const CELL_BYTES = VALUE_BYTES + Int32Array.BYTES_PER_ELEMENT;
/** A tile should fit the first-level cache, and a chunk the second. */
const TILE_BYTES = 32 * 2 ** 10;
const CHUNK_BYTES = 128 * 2 ** 10;
/** Column-major chunks are copied out a column at a time, so they need to be tall. */
const COLUMN_CHUNK_BYTES = 2 ** 21;
/** With fewer rows in a tile, walking the plan would cost more than the arithmetic. */
const LEAST_TILE_ROWS = 16;

const tileRowsFor = (rowBytes: number): number =>
  clamp(roundDown(TILE_BYTES / rowBytes, LANE_ROWS), LEAST_TILE_ROWS, MOST_TILE_ROWS);

/** Runs the plan over rows of the input window. Each call does as many of the rows as fit, and at least one. */
export class OutputWindow {
  /** Dense rows wider than this are made from sparse ones, so that the window stays small. */
  static readonly WIDEST_DENSE = 2 ** 15;

  private readonly width: number;
  private readonly terms: number;
  private readonly values: Block<Float64Array>;
  private readonly indices: Block<Int32Array>;
  private readonly rowEnds: Block<Int32Array>;
  private readonly tile: Block<Uint8Array>;

  constructor(
    private readonly kernel: Kernel,
    planWords: Int32Array,
    private readonly hasVectors: boolean,
    inputRows: number,
  ) {
    this.width = planWords[PLAN_WIDTH];
    this.terms = planWords[PLAN_TERM_COUNT];
    this.values = new Block(kernel, Float64Array, 0);
    this.indices = new Block(kernel, Int32Array, 0);
    this.rowEnds = new Block(kernel, Int32Array, inputRows);
    this.tile = new Block(kernel, Uint8Array, 0);
  }

  denseRows(first: number, wanted: number, dtype: Dtype): DenseChunk {
    const rowBytes = this.width * VALUE_BYTES;
    const tileRows = tileRowsFor(rowBytes);
    const rows = Math.min(wanted, Math.max(tileRows, roundDown(CHUNK_BYTES / rowBytes, tileRows)));
    this.values.reserve(roundUp(rows, LANE_ROWS) * this.width);
    this.kernel.exports.denseRows(first, rows, tileRows, this.values.address);
    return { rows, values: this.denseValues(rows * this.width, dtype) };
  }

  /** Each column takes `values.length / width` cells, of which the first `rows` count. */
  denseColumns(first: number, wanted: number, dtype: Dtype): DenseChunk {
    const fitting = roundDown(COLUMN_CHUNK_BYTES / (this.width * VALUE_BYTES), LANE_ROWS);
    const rows = Math.min(wanted, Math.max(LEAST_TILE_ROWS, fitting));
    const columnRows = roundUp(rows, LANE_ROWS);
    this.values.reserve(columnRows * this.width);
    this.kernel.exports.denseColumns(first, rows, columnRows, this.values.address);
    return { rows, values: this.denseValues(columnRows * this.width, dtype) };
  }

  sparseRows(first: number, wanted: number, dtype: Dtype): SparseChunk {
    const rows = this.hasVectors ? this.runVectorRows(first, wanted) : this.runSparseRows(first, wanted);
    const { rowEnds, indices, values } = this;
    const narrow = dtype === 'float32';
    if (narrow) this.kernel.exports.narrowSparse(rows, rowEnds.address, indices.address, values.address);
    const count = rowEnds.view[rows - 1];
    return {
      rows,
      rowEnds: rowEnds.view,
      indices: indices.view.subarray(0, count),
      values: narrow ? values.as(Float32Array, count) : values.view.subarray(0, count),
    };
  }

  private denseValues(count: number, dtype: Dtype): Values {
    if (dtype === 'float64') return this.values.view.subarray(0, count);
    this.kernel.exports.narrowDense(this.values.address, count);
    return this.values.as(Float32Array, count);
  }

  private runSparseRows(first: number, wanted: number): number {
    const rowBytes = Math.max(1, this.terms) * CELL_BYTES;
    const tileRows = tileRowsFor(rowBytes);
    const rows = Math.min(wanted, Math.max(tileRows, roundDown(CHUNK_BYTES / rowBytes, tileRows)));
    this.tile.reserve(tileRows * rowBytes);
    this.reserveCells(rows * this.terms);
    const { tile, rowEnds, indices, values } = this;
    this.kernel.exports.sparseRows(
      first,
      rows,
      tileRows,
      tile.address,
      rowEnds.address,
      indices.address,
      values.address,
    );
    return rows;
  }

  private runVectorRows(first: number, wanted: number): number {
    const { rowCapacity, vectorRows } = this.kernel.exports;
    const capacity = Math.max(rowCapacity(first), Math.floor(CHUNK_BYTES / CELL_BYTES));
    this.reserveCells(capacity);
    return vectorRows(first, wanted, capacity, this.rowEnds.address, this.indices.address, this.values.address);
  }

  private reserveCells(count: number): void {
    this.indices.reserve(count);
    this.values.reserve(count);
  }
}
