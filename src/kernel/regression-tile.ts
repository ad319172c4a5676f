// Owns the memory of a regression's tile and of its sums, and calls the kernel on them. assembly/regression-tile.ts
// explains what a tile is.
import { allocate } from '../errors.js';
import { Block, type Kernel, roundUp } from './kernel.js';
import * as layout from './layout.js';
import type { OutputWindow, SparseChunk } from './output-window.js';
import type { RegressionExports } from './regression-exports.js';
import { GROUP_COLUMNS, TILE_ROWS, TILE_STRIDE } from './regression-layout.js';

/** A kernel that was started from the larger binary. */
export type RegressionKernel = Kernel & { readonly exports: RegressionExports };

/**
 * What a pass adds up, over the columns of the features and then the working response:
 *
 * - `gradient`: the product of each with the working response;
 * - `preciseGradient`: the same for the features alone, followed by the rounding error of each sum;
 * - `products`: the product of each pair;
 * - `triangle`: R of their QR decomposition.
 */
export type SumKind = 'gradient' | 'preciseGradient' | 'products' | 'triangle';

/** With vectors, a plan up to this wide has only dense columns. A wider one has a sparse term for each cell of a row. */
const MAX_DENSE_VECTOR_WIDTH = 256;

/** The rows of a regression that the kernel is working on. Creating one makes it the tile that the kernel uses. */
export class RegressionTile {
  /** How many rows the last `fill` took. */
  rows = 0;
  /** The feature that each dense column holds. */
  readonly denseFeatures: readonly number[];
  /** What `fill` takes off each feature. It must be 0 for all but dense ones. */
  readonly centres: Block<Float64Array>;
  /** The working response of each row, which the caller writes. */
  readonly response: Block<Float64Array>;
  /** The number of features, plus one for the working response. */
  private readonly size: number;
  private sparseCount = 0;
  private readonly dense: Block<Float64Array>;
  private readonly denseColumns: Block<Int32Array>;
  private readonly sparse: Block<Float64Array>;
  private readonly sparseColumns: Block<Int32Array>;
  private readonly sums: Block<Float64Array>;
  /** The sums of sparse with dense columns for `products`, and the tile written out in full for `triangle`. */
  private readonly scratch: Block<Float64Array>;

  /** @param vectorRows Encodes the input window's rows. It is given only for a plan with vectors. */
  constructor(
    private readonly kernel: RegressionKernel,
    planWords: Int32Array,
    private readonly vectorRows: OutputWindow | undefined,
  ) {
    const width = planWords[layout.PLAN_WIDTH];
    this.size = width + 1;
    this.denseFeatures = vectorRows
      ? [...Array(width <= MAX_DENSE_VECTOR_WIDTH ? width : 0).keys()]
      : numericFeatures(planWords);
    const { length } = this.denseFeatures;
    const doubles = (count: number): Block<Float64Array> => new Block(kernel, Float64Array, count);
    [this.centres, this.dense] = [doubles(this.size), doubles((length + GROUP_COLUMNS) * TILE_STRIDE)];
    [this.sparse, this.sums, this.scratch] = [doubles(0), doubles(0), doubles(0)];
    this.response = this.dense.subBlock(length * TILE_STRIDE, TILE_STRIDE);
    this.sparseColumns = new Block(kernel, Int32Array, 0);
    this.denseColumns = new Block(kernel, Int32Array, length + 1);
    this.denseColumns.view.set([...this.denseFeatures, width]);
    this.centres.view.fill(0);
    this.dense.view.fill(0);
    this.useSparseTerms(vectorRows ? 0 : planWords[layout.PLAN_TERM_COUNT] - length);
  }

  /** Takes as many as fit of `maxRows` rows of the input window, from the row `first` on. */
  fill(first: number, maxRows: number): void {
    this.rows = Math.min(maxRows, TILE_ROWS);
    if (!this.vectorRows) {
      this.kernel.exports.fillTile(first, this.rows, this.centres.address);
      return;
    }
    const chunk = this.vectorRows.sparseRows(first, this.rows, 'float64');
    this.rows = chunk.rows;
    if (this.denseFeatures.length > 0) this.fillDense(chunk);
    else this.fillSparse(chunk);
  }

  /** The values of a dense column, as a view of the kernel's memory. */
  denseValues(index: number): Float64Array {
    return this.dense.view.subarray(index * TILE_STRIDE, index * TILE_STRIDE + this.rows);
  }

  /** Writes each row's features times the coefficients, plus its number at the address `offsets`. */
  multiply(coefficients: Block<Float64Array>, offsets: number, out: Block<Float64Array>): void {
    this.kernel.exports.multiplyTile(this.rows, this.sparseCount, coefficients.address, offsets, out.address);
  }

  /** Multiplies each row, with its working response, by its factor. */
  scale(factors: Block<Float64Array>): void {
    this.kernel.exports.scaleTile(this.rows, this.sparseCount, factors.address);
  }

  /** Starts sums of this kind at 0. */
  clearSums(kind: SumKind): void {
    const length = this.lengthOf(kind);
    this.sums.reserve(length);
    if (kind === 'triangle') this.scratch.reserve(this.size * TILE_STRIDE);
    if (kind === 'products') this.scratch.reserve(this.mixedLength);
    this.scratch.view.fill(0);
    this.sums.view.fill(0, 0, length);
  }

  addToSums(kind: SumKind): void {
    const { rows, sparseCount, size, sums, kernel } = this;
    if (kind === 'gradient') kernel.exports.addResponseProducts(rows, sparseCount, sums.address);
    else if (kind === 'preciseGradient') kernel.exports.addPreciseProducts(rows, sparseCount, size, sums.address);
    else if (kind === 'products')
      kernel.exports.addCrossProducts(rows, sparseCount, size, sums.address, this.scratch.address);
    else kernel.exports.addToTriangle(rows, sparseCount, size, sums.address, this.scratch.address);
  }

  /** Copies the sums out. A square becomes its lower triangle, row after row, and so R comes transposed. */
  readSums(kind: SumKind): Float64Array {
    const { size } = this;
    const sums = this.sums.view;
    if (kind === 'gradient' || kind === 'preciseGradient') return sums.slice(0, this.lengthOf(kind));
    if (kind === 'products' && this.mixedLength > 0) this.moveMixedSums();
    const lower = allocate('the cross products', () => new Float64Array((size * (size + 1)) / 2));
    for (let row = 0, at = 0; row < size; row++) {
      for (let column = 0; column < row; column++) lower[at++] = sums[row * size + column] + sums[column * size + row];
      lower[at++] = sums[row * size + row];
    }
    return lower;
  }

  private lengthOf(kind: SumKind): number {
    return this.size * (kind === 'gradient' ? 1 : kind === 'preciseGradient' ? 2 : this.size);
  }

  private get mixedLength(): number {
    const isAllDense = this.denseColumns.length === this.size;
    return isAllDense ? 0 : this.size * roundUp(this.denseColumns.length, GROUP_COLUMNS);
  }

  /** Adds the sums of sparse with dense columns to the square. */
  private moveMixedSums(): void {
    const [{ size }, sums, mixed] = [this, this.sums.view, this.scratch.view];
    for (const [index, dense] of this.denseColumns.view.entries()) {
      const place = index % GROUP_COLUMNS;
      const start = (index - place) * size + place;
      for (let column = 0; column < size; column++)
        sums[dense * size + column] += mixed[start + column * GROUP_COLUMNS];
    }
  }

  private useSparseTerms(count: number): void {
    const { dense, denseColumns, sparse, sparseColumns } = this;
    this.sparseCount = count;
    sparse.reserve(count * TILE_STRIDE);
    sparseColumns.reserve(count * TILE_STRIDE);
    const { useTile } = this.kernel.exports;
    useTile(this.denseFeatures.length, dense.address, denseColumns.address, sparse.address, sparseColumns.address);
  }

  private fillDense({ rows, rowEnds, indices, values }: SparseChunk): void {
    const [dense, centres] = [this.dense.view, this.centres.view];
    for (const feature of this.denseFeatures)
      dense.fill(-centres[feature], feature * TILE_STRIDE, feature * TILE_STRIDE + rows);
    for (let row = 0, cell = 0; row < rows; row++)
      for (; cell < rowEnds[row]; cell++) dense[indices[cell] * TILE_STRIDE + row] += values[cell];
  }

  private fillSparse(chunk: SparseChunk): void {
    // Making room can move the kernel's memory, and the chunk is a view of it.
    const [ends, indices, values] = [chunk.rowEnds.slice(0, chunk.rows), chunk.indices.slice(), chunk.values.slice()];
    this.useSparseTerms(ends.reduce((most, end, row) => Math.max(most, end - (row > 0 ? ends[row - 1] : 0)), 0));
    const [sparse, columns] = [this.sparse.view, this.sparseColumns.view];
    for (let row = 0, cell = 0; row < ends.length; row++) {
      for (let term = 0; term < this.sparseCount; term++) {
        const hasCell = cell < ends[row];
        columns[term * TILE_STRIDE + row] = hasCell ? indices[cell] : 0;
        sparse[term * TILE_STRIDE + row] = hasCell ? values[cell++] : 0;
      }
    }
  }
}

/** The columns of the Plan's terms that have no levels, in the order of those terms. */
function numericFeatures(words: Int32Array): number[] {
  const terms = Array.from(
    { length: words[layout.PLAN_TERM_COUNT] },
    (_, at) => layout.PLAN_WORDS + at * layout.TERM_WORDS,
  );
  return terms
    .filter((term) => words[term + layout.TERM_CODES] === words[layout.PLAN_ZEROS_SLOT])
    .map((term) => words[term + layout.TERM_START]);
}
