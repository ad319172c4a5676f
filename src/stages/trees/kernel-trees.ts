// Lays checked trees out in a kernel's memory, in the records of src/kernel/tree-layout.ts.
//
// A value's code is its place among the thresholds or categories (the cuts) of its feature, and a node's turns say for
// each code whether to go left or right. The kernel walks a group of trees side by side.
import { Block, type Kernel } from '../../kernel/kernel.js';
import * as layout from '../../kernel/tree-layout.js';
import { depthOf, rootOf, type Tree } from './tree.js';
import { type TestedFeature, TurnTables, zeroCodeOf } from './turn-tables.js';

/** Trees that the kernel can walk. */
export interface KernelTrees {
  /** The address of the model's record. */
  readonly address: number;
  /** The codes of a row of zeros. */
  readonly zeroCodes: Int32Array;
  /** The address of the values of each tree's first leaf. */
  readonly firstLeaves: readonly number[];
  /** The count of trees, with those that fill up the last group. */
  readonly paddedCount: number;
}

/** @param values has, for each tree, the `width` numbers that each leaf adds to a row's sums. */
export function loadTrees(
  kernel: Kernel,
  trees: readonly Tree[],
  values: readonly ArrayLike<number>[],
  width: number,
): KernelTrees {
  const turns = new TurnTables(trees);
  const offsets = trees.map(({ features, splits }) =>
    splits.map((split, node) => turns.offsetOf(turns.features.get(features[node]) as TestedFeature, split)),
  );
  const [turnsAddress] = copyEndToEnd(kernel, Uint8Array, turns.tables);
  const firstLeaves = copyEndToEnd(kernel, Float64Array, values);
  const roots = trees.map((tree, at) =>
    writeNodes(kernel, tree, (node) => {
      if (node < 0) return [0, turnsAddress, firstLeaves[at] + (-1 - node) * width * Float64Array.BYTES_PER_ELEMENT];
      const { place } = turns.features.get(tree.features[node]) as TestedFeature;
      return [place * Int32Array.BYTES_PER_ELEMENT, turnsAddress + offsets[at][node], 0];
    }),
  );
  const groupCount = Math.ceil(trees.length / layout.GROUP_TREES);
  const model = new Int32Array(layout.TREES_WORDS);
  const zeroCodes = writeFeatures(kernel, turns.features, model);
  model[layout.TREES_GROUPS] = writeGroups(kernel, roots, trees.map(depthOf), groupCount);
  model[layout.TREES_GROUP_COUNT] = groupCount;
  model[layout.TREES_COUNT] = trees.length;
  model[layout.TREES_WIDTH] = width;
  const [address] = copyEndToEnd(kernel, Int32Array, [model]);
  return { address, zeroCodes, firstLeaves, paddedCount: groupCount * layout.GROUP_TREES };
}

/** Copies arrays into one block, and returns the address of each. */
function copyEndToEnd(
  kernel: Kernel,
  type: typeof Uint8Array | typeof Int32Array | typeof Float64Array,
  arrays: readonly ArrayLike<number>[],
): number[] {
  const total = arrays.reduce((sum, { length }) => sum + length, 0);
  const block = new Block<Uint8Array | Int32Array | Float64Array>(kernel, type, total);
  let end = 0;
  return arrays.map((array) => {
    block.view.set(array, end);
    end += array.length;
    return block.addressOf(end - array.length);
  });
}

/** Writes a tree level by level, which puts the two children of a node side by side. Returns the root's address. */
function writeNodes(
  kernel: Kernel,
  tree: Tree,
  fieldsOf: (node: number) => [code: number, turns: number, values: number],
): number {
  const block = new Block(kernel, Int32Array, (2 * tree.splits.length + 1) * layout.NODE_WORDS);
  const { view } = block;
  const order = [rootOf(tree)];
  for (let at = 0; at < order.length; at++) {
    const [node, record] = [order[at], at * layout.NODE_WORDS];
    const [code, turns, values] = fieldsOf(node);
    view[record + layout.NODE_CODE] = code;
    view[record + layout.NODE_TURNS] = turns;
    view[record + layout.NODE_LEFT] = block.addressOf(node < 0 ? record : order.length * layout.NODE_WORDS);
    view[record + layout.NODE_VALUES] = values;
    if (node >= 0) order.push(tree.left[node], tree.right[node]);
  }
  return block.address;
}

/** Writes the tested features, and their fields of the model's record. Returns the codes of a row of zeros. */
function writeFeatures(kernel: Kernel, features: ReadonlyMap<number, TestedFeature>, model: Int32Array): Int32Array {
  const tested = [...features.values()];
  const zeroCodes = Int32Array.from(tested, zeroCodeOf);
  const cuts = copyEndToEnd(
    kernel,
    Float64Array,
    tested.map(({ codes }) => [...codes.keys()]),
  );
  const records = new Block(kernel, Int32Array, tested.length * layout.FEATURE_WORDS);
  const placeCount = [...features.keys()].reduce((count, index) => Math.max(count, index + 1), 0);
  const places = new Block(kernel, Int32Array, placeCount);
  places.view.fill(-1);
  for (const [index, { place, isCategorical, codes }] of features) {
    const record = place * layout.FEATURE_WORDS;
    places.view[index] = place;
    records.view[record + layout.FEATURE_CUTS] = cuts[place];
    records.view[record + layout.FEATURE_CUT_COUNT] = codes.size;
    records.view[record + layout.FEATURE_IS_CATEGORICAL] = Number(isCategorical);
    records.view[record + layout.FEATURE_ZERO_CODE] = zeroCodes[place];
  }
  model[layout.TREES_PLACES] = places.address;
  model[layout.TREES_PLACE_COUNT] = placeCount;
  model[layout.TREES_FEATURES] = records.address;
  model[layout.TREES_FEATURE_COUNT] = tested.length;
  return zeroCodes;
}

/** Writes the groups, and returns their address. The last tree is repeated to fill up the last group. */
function writeGroups(kernel: Kernel, roots: readonly number[], depths: readonly number[], count: number): number {
  const block = new Block(kernel, Int32Array, count * layout.GROUP_WORDS);
  for (let group = 0; group < count; group++) {
    const [first, record] = [group * layout.GROUP_TREES, group * layout.GROUP_WORDS];
    for (let at = 0; at < layout.GROUP_TREES; at++)
      block.view[record + at] = roots[first + at] ?? roots[roots.length - 1];
    block.view[record + layout.GROUP_DEPTH] = Math.max(...depths.slice(first, first + layout.GROUP_TREES));
  }
  return block.address;
}
