// Calls the kernel's dense and sparse writers, and owns the memory that they write to. assembly/dense.ts and
// assembly/sparse.ts explain how they work.
// A window is the range of rows that the kernel holds at a time.
import { Block, clamp, type Kernel, roundDown, roundUp } from './kernel.js';
import { LANE_ROWS, MAX_TILE_ROWS, PLAN_TERM_COUNT, PLAN_WIDTH } from './layout.js';

/** The values of a matrix, in either precision. */
export type Values = Float64Array | Float32Array;
/**
 * The precision of a matrix's values. `'float32'` halves their memory; they are computed as doubles and then rounded.
 */
export type Dtype = 'float64' | 'float32';

/** Some rows of dense output. The values are a view of the kernel's memory, so copy them before the next call. */
export interface DenseChunk {
  readonly rows: number;
  readonly values: Values;
}

/** Some rows of CSR output. Its arrays are views of the kernel's memory too. */
export interface SparseChunk extends DenseChunk {
  /** The count of cells up to the end of each row. */
  readonly rowEnds: Int32Array;
  readonly indices: Int32Array;
}

const VALUE_BYTES = Float64Array.BYTES_PER_ELEMENT;
const CELL_BYTES = VALUE_BYTES + Int32Array.BYTES_PER_ELEMENT;
/** A tile is the rows that the kernel computes together. It should fit the first-level cache. */
const TILE_BYTES = 32 * 2 ** 10;
/** A chunk is the rows that one call returns. It should fit the second-level cache. */
const CHUNK_BYTES = 128 * 2 ** 10;
/** Column-major chunks are copied out a column at a time, so they need to be tall. */
const COLUMN_CHUNK_BYTES = 2 ** 21;
/** With fewer rows in a tile, walking the plan would cost more than the arithmetic. */
const MIN_TILE_ROWS = 16;

/** A copy is up to 1.5 times as fast if its source and its target are at the same offset from a multiple of this. */
const COPY_ALIGNMENT = 32;
/** That offset for a large array, which glibc's allocator puts after a header of its own. */
const LARGE_ARRAY_OFFSET = 16;

/** Reserves `count` elements in a block, aligned for a fast copy to the index `at` of a large array. */
function reserveAligned<T extends Float64Array | Int32Array>(block: Block<T>, count: number, at: number): Block<T> {
  const size = block.addressOf(1) - block.address;
  const start = ((LARGE_ARRAY_OFFSET + at * size) % COPY_ALIGNMENT) / size;
  block.reserve(count + COPY_ALIGNMENT / size);
  return block.subBlock(start, count);
}

const tileRowsFor = (rowBytes: number): number =>
  clamp(roundDown(TILE_BYTES / rowBytes, LANE_ROWS), MIN_TILE_ROWS, MAX_TILE_ROWS);

/**
 * Runs the Plan over rows of the input window. Each method starts at the row `first`, and encodes as many of `maxRows`
 * rows as fit in a chunk, but always at least one.
 */
export class OutputWindow {
  /** Dense rows wider than this are made from sparse ones, so that the window stays small. */
  static readonly MAX_DENSE_WIDTH = 2 ** 15;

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

  /** Encodes rows as a row-major dense chunk. The plan must have no vectors. */
  denseRows(first: number, maxRows: number, dtype: Dtype): DenseChunk {
    const rowBytes = this.width * VALUE_BYTES;
    const tileRows = tileRowsFor(rowBytes);
    const rows = Math.min(maxRows, Math.max(tileRows, roundDown(CHUNK_BYTES / rowBytes, tileRows)));
    // Unless rows were skipped, whole chunks fill multiples of the alignment, so each is aligned as for the index 0.
    const values = reserveAligned(this.values, roundUp(rows, LANE_ROWS) * this.width, 0);
    this.kernel.exports.denseRows(first, rows, tileRows, values.address);
    return { rows, values: this.denseValues(values, rows * this.width, dtype) };
  }

  /**
   * Encodes rows as a column-major dense chunk. The plan must have no vectors. Each column takes `values.length /
   * width` cells, of which the first `rows` are output and the rest are padding.
   */
  denseColumns(first: number, maxRows: number, dtype: Dtype): DenseChunk {
    const rowsThatFit = roundDown(COLUMN_CHUNK_BYTES / (this.width * VALUE_BYTES), LANE_ROWS);
    const rows = Math.min(maxRows, Math.max(MIN_TILE_ROWS, rowsThatFit));
    const columnRows = roundUp(rows, LANE_ROWS);
    this.values.reserve(columnRows * this.width);
    this.kernel.exports.denseColumns(first, rows, columnRows, this.values.address);
    return { rows, values: this.denseValues(this.values, columnRows * this.width, dtype) };
  }

  /** Encodes rows as a CSR chunk. `at` is the index that its cells will be copied to, and matters only for speed. */
  sparseRows(first: number, maxRows: number, dtype: Dtype, at = 0): SparseChunk {
    const { rowEnds, tile, terms, hasVectors } = this;
    const { rowCapacity, vectorRows, sparseRows, narrowSparse } = this.kernel.exports;
    const rowBytes = Math.max(1, terms) * CELL_BYTES;
    const tileRows = tileRowsFor(rowBytes);
    let rows = Math.min(maxRows, Math.max(tileRows, roundDown(CHUNK_BYTES / rowBytes, tileRows)));
    const capacity = hasVectors ? Math.max(rowCapacity(first), Math.floor(CHUNK_BYTES / CELL_BYTES)) : rows * terms;
    const indices = reserveAligned(this.indices, capacity, at);
    const values = reserveAligned(this.values, capacity, at);
    if (hasVectors) rows = vectorRows(first, maxRows, capacity, rowEnds.address, indices.address, values.address);
    else {
      tile.reserve(tileRows * rowBytes);
      sparseRows(first, rows, tileRows, tile.address, rowEnds.address, indices.address, values.address);
    }
    const narrow = dtype === 'float32';
    if (narrow) narrowSparse(rows, rowEnds.address, indices.address, values.address);
    const count = rowEnds.view[rows - 1];
    return {
      rows,
      rowEnds: rowEnds.view,
      indices: indices.as(Int32Array, count),
      values: values.as<Values>(narrow ? Float32Array : Float64Array, count),
    };
  }

  private denseValues(values: Block<Float64Array>, count: number, dtype: Dtype): Values {
    if (dtype === 'float64') return values.as(Float64Array, count);
    this.kernel.exports.narrowDense(values.address, count);
    return values.as(Float32Array, count);
  }
}
