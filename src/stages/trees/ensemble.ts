// The trees of a model, which score rows in the kernel, a window at a time.
import { formatCount, RFormulaError } from '../../errors.js';
import { type FileKernel, fullKernelModule } from '../../kernel/file-kernel.js';
import { Block, clamp, Kernel } from '../../kernel/kernel.js';
import type { FeatureRows } from '../../ml/feature-rows.js';
import { type KernelTrees, loadTrees } from './kernel-trees.js';
import { checkTrees, copyTree, type Tree } from './tree.js';

/** The kernel keeps a word for each feature up to the last that is tested, and a tiny file can name any feature. */
const MAX_FEATURES = 2 ** 26;
const MAX_WINDOW_ROWS = 512;
/** A window takes fewer rows where they would have more cells than this, since the kernel's memory never shrinks. */
const MAX_WINDOW_CELLS = 2 ** 15;
/** About the most bytes in a window's codes, leaves and sums. */
const WINDOW_BYTES = 2 ** 18;
/** A kernel that has grown past this takes no further model. */
const FULL_KERNEL_BYTES = 2 ** 24;

let openKernel: WeakRef<FileKernel> | undefined;

/**
 * The kernel for one more model. Models share a kernel until it is full, and the garbage collector frees it with the
 * last of them. A lease would not do: a `OneVsRest` uses more models for each row than there are leases.
 */
function sharedKernel(): FileKernel {
  const open = openKernel?.deref();
  if (open && open.bytes <= FULL_KERNEL_BYTES) return open;
  fullKernelModule();
  const kernel = new Kernel() as FileKernel;
  openKernel = new WeakRef(kernel);
  return kernel;
}

/** What the trees give for some rows. */
export interface TreeSums {
  /** For each row, the `width` sums over its leaves. */
  readonly sums: Float64Array;
  /** For each row and tree, the place of the leaf, from the left. It is there only if it was asked for. */
  readonly leaf?: Float64Array;
}

/** Checked trees. They are put into a kernel when they first score. */
export class Ensemble {
  private window: TreeWindow | undefined;

  /**
   * @param width is the count of values in a leaf.
   * @param valuesOf gives what a tree's leaves add to the sums, if that is not their saved values.
   */
  constructor(
    readonly trees: readonly Tree[],
    readonly numFeatures: number,
    readonly width: number,
    private readonly valuesOf: (tree: Tree) => ArrayLike<number> = ({ leaves }) => leaves,
  ) {
    checkTrees(trees, numFeatures, width);
    if (trees.some(({ features }) => features.some((feature) => feature >= MAX_FEATURES)))
      throw new RFormulaError('LIMIT', `A tree can test only the first ${formatCount(MAX_FEATURES)} features.`);
  }

  score(rows: FeatureRows, withLeaves: boolean): TreeSums {
    const { trees, width } = this;
    this.window ??= new TreeWindow(trees, trees.map(this.valuesOf), width);
    const sums = new Float64Array(rows.numRows * width);
    const leaf = withLeaves ? new Float64Array(rows.numRows * trees.length) : undefined;
    for (let start = 0, count = 0; start < rows.numRows; start += count) {
      count = Math.min(this.window.capacity, rows.numRows - start);
      while (count > 1 && rows.indptr[start + count] - rows.indptr[start] > MAX_WINDOW_CELLS) count >>= 1;
      this.window.score(rows, start, count, sums);
      if (leaf) this.window.readLeaves(start, count, leaf);
    }
    return { sums, leaf };
  }

  /** The fields of a model's saved form. */
  saved(): object {
    return { numFeatures: this.numFeatures, trees: this.trees.map(copyTree) };
  }
}

/** Below this many elements, a loop copies faster than a view can be made. */
const MAX_LOOP_COPY = 64;

function copyRange<T extends Int32Array | Float64Array>(
  from: T,
  start: number,
  count: number,
  to: T,
  at: number,
): void {
  if (count > MAX_LOOP_COPY) to.set(from.subarray(start, start + count), at);
  else for (let offset = 0; offset < count; offset++) to[at + offset] = from[start + offset];
}

/** Trees in a kernel, with the blocks through which rows pass. */
class TreeWindow {
  /** The most rows that one call takes. */
  readonly capacity: number;
  private readonly kernel = sharedKernel();
  private readonly model: KernelTrees;
  private readonly starts: Block<Int32Array>;
  private readonly indices = new Block(this.kernel, Int32Array, 0);
  private readonly values = new Block(this.kernel, Float64Array, 0);
  private readonly codes: Block<Int32Array>;
  private readonly leaves: Block<Uint32Array>;
  private readonly sums: Block<Float64Array>;

  constructor(
    trees: readonly Tree[],
    values: readonly ArrayLike<number>[],
    private readonly width: number,
  ) {
    const { kernel } = this;
    this.model = loadTrees(kernel, trees, values, width);
    const { zeroCodes, paddedCount } = this.model;
    const rowBytes =
      (zeroCodes.length + paddedCount) * Int32Array.BYTES_PER_ELEMENT + width * Float64Array.BYTES_PER_ELEMENT;
    this.capacity = clamp(Math.floor(WINDOW_BYTES / rowBytes), 1, MAX_WINDOW_ROWS);
    this.starts = new Block(kernel, Int32Array, this.capacity + 1);
    this.codes = new Block(kernel, Int32Array, this.capacity * zeroCodes.length);
    this.leaves = new Block(kernel, Uint32Array, this.capacity * paddedCount);
    this.sums = new Block(kernel, Float64Array, this.capacity * width);
    for (let row = 0; row < this.capacity; row++) this.codes.view.set(zeroCodes, row * zeroCodes.length);
  }

  /** Scores `count` rows from `start` on, into their places in `out`. */
  score(rows: FeatureRows, start: number, count: number, out: Float64Array): void {
    const { starts, indices, values, sums, width } = this;
    const first = rows.indptr[start];
    const cells = rows.indptr[start + count] - first;
    indices.reserve(cells);
    values.reserve(cells);
    copyRange(rows.indptr, start, count + 1, starts.view, 0);
    copyRange(rows.indices, first, cells, indices.view, 0);
    copyRange(rows.values, first, cells, values.view, 0);
    this.kernel.exports.scoreTrees(
      this.model.address,
      count,
      starts.address,
      indices.address,
      values.address,
      this.codes.address,
      this.leaves.address,
      sums.address,
    );
    copyRange(sums.view, 0, count * width, out, start * width);
  }

  /** Writes the places of the leaves that the last call of `score` reached. */
  readLeaves(start: number, count: number, out: Float64Array): void {
    const { firstLeaves, paddedCount } = this.model;
    const [addresses, leafBytes] = [this.leaves.view, this.width * Float64Array.BYTES_PER_ELEMENT];
    for (let row = 0, at = start * firstLeaves.length; row < count; row++)
      for (let tree = 0; tree < firstLeaves.length; tree++)
        out[at++] = (addresses[row * paddedCount + tree] - firstLeaves[tree]) / leafBytes;
  }
}
