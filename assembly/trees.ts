// Walks decision trees over a window of sparse rows, and adds up the values of the leaves that each row reaches.
//
// Which way a row goes at a node cannot be predicted, so the walk has no branch. Each value first becomes a code: its
// place among the thresholds or the categories that the model has for its feature. A node then looks its turn up:
//
//     thresholds of the feature   2.5   4   7           the value 3 has the code 1
//     turns of "x <= 4"           left  left  right  right
//
// So a split on categories costs what any other does. A leaf leads to itself. Each step waits for the one before it, so
// eight trees are walked side by side.
import {
  FEATURE_CUT_COUNT,
  FEATURE_CUTS,
  FEATURE_IS_CATEGORICAL,
  FEATURE_WORDS,
  FEATURE_ZERO_CODE,
  GROUP_DEPTH,
  GROUP_TREES,
  GROUP_WORDS,
  NODE_CODE,
  NODE_LEFT,
  NODE_TURNS,
  NODE_VALUES,
  TREES_COUNT,
  TREES_FEATURE_COUNT,
  TREES_FEATURES,
  TREES_GROUP_COUNT,
  TREES_GROUPS,
  TREES_PLACE_COUNT,
  TREES_PLACES,
  TREES_WIDTH,
} from '../src/kernel/tree-layout';
import { F64, getF64, getI32, I32, setI32 } from './memory';

/** After this many steps, the walk looks whether all its trees have reached a leaf. Few paths of a deep tree are long. */
const STEPS_PER_CHECK = 8;

/**
 * Scores rows. `starts` says where each one's cells start, counting from `starts[0]`.
 * `codes` has a code for each row and tested feature. It must hold the codes of zeros, and does so again afterwards.
 * `leaves` gets the address of the values for each row and tree, and `sums` their sum for each row.
 */
export function scoreTrees(
  model: usize,
  rows: i32,
  starts: usize,
  indices: usize,
  values: usize,
  codes: usize,
  leaves: usize,
  sums: usize,
): void {
  const groups = getI32(model, TREES_GROUP_COUNT);
  const codeBytes = <usize>getI32(model, TREES_FEATURE_COUNT) * I32;
  const leafBytes = <usize>(groups * GROUP_TREES) * I32;
  writeCodes(model, rows, starts, indices, values, codes, false);
  // All the rows pass through one group before the next, while its nodes are in the cache.
  for (let group = 0; group < groups; group++) {
    const record = <usize>getI32(model, TREES_GROUPS) + <usize>(group * GROUP_WORDS) * I32;
    const out = leaves + <usize>(group * GROUP_TREES) * I32;
    for (let row: usize = 0; row < <usize>rows; row++)
      walkGroup(record, codes + row * codeBytes, out + row * leafBytes);
  }
  writeCodes(model, rows, starts, indices, values, codes, true);
  sumLeaves(model, rows, leaves, leafBytes, sums);
}

/** Writes the code of each stored value, or with `asZeros` that of 0. The cost does not grow with the rows' width. */
function writeCodes(
  model: usize,
  rows: i32,
  starts: usize,
  indices: usize,
  values: usize,
  codes: usize,
  asZeros: bool,
): void {
  const places = <usize>getI32(model, TREES_PLACES);
  const placeCount = <u32>getI32(model, TREES_PLACE_COUNT);
  const features = <usize>getI32(model, TREES_FEATURES);
  const featureCount = getI32(model, TREES_FEATURE_COUNT);
  for (let row = 0, cell = 0; row < rows; row++) {
    for (const end = getI32(starts, row + 1) - getI32(starts, 0); cell < end; cell++) {
      const index = getI32(indices, cell);
      const place = <u32>index < placeCount ? getI32(places, index) : -1;
      if (place < 0) continue;
      const feature = features + <usize>(place * FEATURE_WORDS) * I32;
      const code = asZeros ? getI32(feature, FEATURE_ZERO_CODE) : codeOf(feature, getF64(values, cell));
      setI32(codes, row * featureCount + place, code);
    }
  }
}

/** The place of the first cut that is not below the value. NaN, and a category that is no cut, get the count of cuts. */
function codeOf(feature: usize, value: f64): i32 {
  const cuts = <usize>getI32(feature, FEATURE_CUTS);
  const count = getI32(feature, FEATURE_CUT_COUNT);
  let code = 0;
  for (let left = count; left > 1; left -= left >> 1) {
    const middle = code + (left >> 1);
    code += (left >> 1) & (i32(value <= getF64(cuts, middle - 1)) - 1);
  }
  const cut = getF64(cuts, code);
  const isMatch = getI32(feature, FEATURE_IS_CATEGORICAL) ? value === cut : value <= cut;
  return select<i32>(code, count, isMatch);
}

/** Takes one row down each tree of a group, and writes the address of each leaf's values. */
function walkGroup(group: usize, codes: usize, out: usize): void {
  let a = <usize>getI32(group, 0);
  let b = <usize>getI32(group, 1);
  let c = <usize>getI32(group, 2);
  let d = <usize>getI32(group, 3);
  let e = <usize>getI32(group, 4);
  let f = <usize>getI32(group, 5);
  let g = <usize>getI32(group, 6);
  let h = <usize>getI32(group, 7);
  for (let left = getI32(group, GROUP_DEPTH); left > 0; ) {
    a = childOf(a, codes);
    b = childOf(b, codes);
    c = childOf(c, codes);
    d = childOf(d, codes);
    e = childOf(e, codes);
    f = childOf(f, codes);
    g = childOf(g, codes);
    h = childOf(h, codes);
    if (--left % STEPS_PER_CHECK !== 0 || left === 0) continue;
    if (valuesOf(a) && valuesOf(b) && valuesOf(c) && valuesOf(d))
      if (valuesOf(e) && valuesOf(f) && valuesOf(g) && valuesOf(h)) break;
  }
  store<u32>(out, valuesOf(a));
  store<u32>(out, valuesOf(b), I32);
  store<u32>(out, valuesOf(c), 2 * I32);
  store<u32>(out, valuesOf(d), 3 * I32);
  store<u32>(out, valuesOf(e), 4 * I32);
  store<u32>(out, valuesOf(f), 5 * I32);
  store<u32>(out, valuesOf(g), 6 * I32);
  store<u32>(out, valuesOf(h), 7 * I32);
}

function childOf(node: usize, codes: usize): usize {
  const code = load<usize>(codes + load<usize>(node, <usize>NODE_CODE * I32));
  return load<usize>(node, <usize>NODE_LEFT * I32) + load<u8>(load<usize>(node, <usize>NODE_TURNS * I32) + code);
}

function valuesOf(node: usize): u32 {
  return load<u32>(node, <usize>NODE_VALUES * I32);
}

/** Adds the trees in their order, as Spark does, since a tie between two classes can depend on the last bit. */
function sumLeaves(model: usize, rows: i32, leaves: usize, leafBytes: usize, sums: usize): void {
  const treeBytes = <usize>getI32(model, TREES_COUNT) * I32;
  const sumBytes = <usize>getI32(model, TREES_WIDTH) * F64;
  for (let row: usize = 0; row < <usize>rows; row++) {
    const first = leaves + row * leafBytes;
    // With an odd width, the last pair runs into the next row's first sum, which is written later.
    for (let at: usize = 0; at < sumBytes; at += 2 * F64) {
      let sum = f64x2.splat(0);
      for (let leaf = first; leaf < first + treeBytes; leaf += I32)
        sum = f64x2.add(sum, v128.load(load<usize>(leaf) + at));
      v128.store(sums + row * sumBytes + at, sum);
    }
  }
}
