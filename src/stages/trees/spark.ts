// Reads trees as Spark saves them. `data/` has a row for each node, in any order, and for several trees also the number
// of its tree. `treesMetadata/` then has a row for each tree, with its weight.
import * as v from 'valibot';
import { countSchema } from '../../ml/count-schema.js';
import { sumOf } from '../../ml/solvers/vectors.js';
import type { SparkFolder } from '../../spark/folder.js';
import { isSingleTree, type Split, savedThreshold, type Tree } from './tree.js';

const numbers = v.array(v.number());
const nodeSchema = v.object({
  id: v.number(),
  prediction: v.number(),
  /** For classes, the weight of each. For numbers, the weight of the rows, their sum, and the sum of their squares. */
  impurityStats: numbers,
  gain: v.number(),
  leftChild: v.number(),
  rightChild: v.number(),
  split: v.object({ featureIndex: v.number(), leftCategoriesOrThreshold: numbers, numCategories: v.number() }),
});
type Node = v.InferOutput<typeof nodeSchema>;

/** The child of a leaf, and the count of categories of a split on a threshold. */
const NONE = -1;

/** Spark 3 names the columns of `treesMetadata`, and some releases of Spark 4 only number them. */
const weightSchema = v.union([
  v.object({ treeID: v.number(), weights: v.number() }),
  v.pipe(
    v.object({ _1: v.number(), _3: v.number() }),
    v.transform(({ _1, _3 }) => ({ treeID: _1, weights: _3 })),
  ),
]);

/** The fields of our saved form, for a model of this kind. */
export async function readTrees(folder: SparkFolder, kind: string): Promise<object> {
  const countsClasses = /^(DecisionTree|RandomForest)Class/.test(kind);
  const { numFeatures } = folder.fields({ numFeatures: countSchema });
  const { numClasses } = countsClasses ? folder.fields({ numClasses: countSchema }) : { numClasses: 2 };
  const leafValues = ({ id, prediction, impurityStats: stats }: Node): number[] => {
    if (countsClasses && stats.length !== numClasses)
      throw folder.damagedError(`node ${id} does not have a count for each of ${numClasses} classes`);
    if (countsClasses) return stats;
    if (!isSingleTree(kind)) return [prediction];
    const [weight, sum, squares] = stats;
    return [prediction, weight === 0 ? 0 : (squares - (sum * sum) / weight) / weight];
  };
  const weightOf = ({ impurityStats: stats }: Node): number => (countsClasses ? sumOf(stats) : stats[0]);
  const groups = isSingleTree(kind)
    ? [{ nodes: await folder.rows('data', nodeSchema), weight: 1 }]
    : await readNodesByTree(folder);
  const trees = groups.map(({ nodes, weight }, place) => ({
    ...treeOf(nodes, leafValues, weightOf, (reason) => folder.damagedError(`in tree ${place}, ${reason}`)),
    weight,
  }));
  return { numFeatures, ...(kind.includes('Classification') && { numClasses }), trees };
}

async function readNodesByTree(folder: SparkFolder): Promise<{ nodes: Node[]; weight: number }[]> {
  const { numTrees } = folder.fields({ numTrees: countSchema });
  const weights = (await folder.rows('treesMetadata', weightSchema)).sort((a, b) => a.treeID - b.treeID);
  if (weights.length !== numTrees || weights.some(({ treeID }, place) => treeID !== place))
    throw folder.damagedError(`treesMetadata does not have a row for each of its ${numTrees} trees`);
  const groups = weights.map(({ weights: weight }) => ({ nodes: [] as Node[], weight }));
  for (const { treeID, nodeData } of await folder.rows(
    'data',
    v.object({ treeID: v.number(), nodeData: nodeSchema }),
  )) {
    if (!groups[treeID]) throw folder.damagedError(`it has a node of tree ${treeID}, but only ${numTrees} trees`);
    groups[treeID].nodes.push(nodeData);
  }
  return groups;
}

/** Follows the nodes from the root, left side first, which is the order in which Spark numbers the leaves. */
function treeOf(
  nodes: readonly Node[],
  leafValues: (node: Node) => readonly number[],
  weightOf: (node: Node) => number,
  fault: (reason: string) => Error,
): Omit<Tree, 'weight'> {
  const unvisited = new Map(nodes.map((node) => [node.id, node]));
  if (unvisited.size < nodes.length) throw fault('two nodes have the same id');
  const [features, left, right, gains, leaves]: number[][] = [[], [], [], [], []];
  const splits: Split[] = [];
  // Each entry is a node's id, and where its parent refers to it. A stack, since a damaged tree can be of any depth.
  const pending: [id: number, children: number[], parent: number][] = [[0, [], 0]];
  for (let numLeaves = 0, next = pending.pop(); next; next = pending.pop()) {
    const [id, children, parent] = next;
    const node = unvisited.get(id);
    if (!node) throw fault(`node ${id} ${nodes.some((own) => own.id === id) ? 'is reached twice' : 'is missing'}`);
    unvisited.delete(id);
    if (node.leftChild === NONE && node.rightChild === NONE) {
      children[parent] = -1 - numLeaves++;
      for (const value of leafValues(node)) leaves.push(value);
      continue;
    }
    const { featureIndex, leftCategoriesOrThreshold: cuts, numCategories } = node.split;
    if (numCategories === NONE && cuts.length !== 1) throw fault(`node ${id} has ${cuts.length} thresholds`);
    children[parent] = splits.length;
    pending.push([node.rightChild, right, splits.length], [node.leftChild, left, splits.length]);
    // The children fill these in.
    left.push(NONE);
    right.push(NONE);
    features.push(featureIndex);
    gains.push(node.gain * weightOf(node));
    splits.push(numCategories === NONE ? savedThreshold(cuts[0]) : { left: cuts.sort((a, b) => a - b), numCategories });
  }
  if (unvisited.size > 0) throw fault(`no path leads to node ${[...unvisited.keys()][0]}`);
  return { features, splits, left, right, gains, leaves };
}
