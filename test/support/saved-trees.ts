// Saved models of trees, written out or drawn at random, and a plain walk to hold the kernel to.

/** The saved form of a stage of any kind. */
export const savedStage = (kind, fields) => ({
  format: 'rformula',
  formatVersion: 2,
  kind,
  uid: kind,
  params: {},
  ...fields,
});

/** A tree with one split and two leaves. */
export const stump = (feature, split, leaves) => ({
  features: [feature],
  splits: [split],
  left: [-1],
  right: [-2],
  gains: [1],
  leaves,
  weight: 1,
});

/** The count of categories of a feature. Every third feature has some, and the others are numbers. */
const categoriesOf = (feature) => (feature % 3 === 0 ? [2, 7, 300][(feature / 3) % 3] : 0);

/** A tree whose nodes split with the chance `branching`, down to `depth`. Each leaf has `width` values. */
export function randomTree(random, { numFeatures, depth, branching, width }) {
  const tree = { features: [], splits: [], left: [], right: [], gains: [], leaves: [], weight: random() };
  const grow = (level) => {
    if (level === depth || random() > branching) {
      tree.leaves.push(...Array.from({ length: width }, random));
      return -tree.leaves.length / width;
    }
    const [node, feature, share] = [tree.splits.length, Math.floor(random() * numFeatures), random()];
    const numCategories = categoriesOf(feature);
    const left = [...Array(numCategories).keys()].filter(() => random() < share);
    const threshold = share < 0.05 ? ['Inf', '-Inf'][node % 2] : Math.round(random() * 400 - 200) / 8;
    tree.features.push(feature);
    tree.splits.push(numCategories > 0 ? { left, numCategories } : threshold);
    tree.gains.push(random());
    tree.left[node] = grow(level + 1);
    tree.right[node] = grow(level + 1);
    return node;
  };
  grow(0);
  return tree;
}

/** A row with many zeros, values that equal a threshold, and some that are no category or not finite. */
export function randomRow(random, numFeatures) {
  return Array.from({ length: numFeatures }, (_, feature) => {
    const [draw, count] = [random(), categoriesOf(feature)];
    if (draw < 0.1) return [Number.NaN, Infinity, -Infinity, -0, 0.5, -1, 300][Math.floor(random() * 7)];
    if (draw < 0.4) return 0;
    return count > 0 ? Math.floor(random() * count) : Math.round(random() * 800 - 400) / 16;
  });
}

function goesLeft(split, value) {
  if (typeof split !== 'object') return value <= ({ Inf: Infinity, '-Inf': -Infinity }[split] ?? split);
  const isCategory = Number.isInteger(value) && value >= 0 && value < split.numCategories;
  return isCategory ? split.left.includes(value) : split.left.length > split.numCategories / 2;
}

/** The place of the leaf that a row reaches. */
export function leafOf({ features, splits, left, right }, row) {
  let node = splits.length > 0 ? 0 : -1;
  while (node >= 0) node = (goesLeft(splits[node], row[features[node]]) ? left : right)[node];
  return -1 - node;
}
