// A decision tree as it is saved, and the checks that make it safe to walk.
import * as v from 'valibot';
import { pluralize } from '../../errors.js';
import { damagedModelError, finiteNumbers } from '../../ml/saved-stage.js';

/** A split on categories, which are the whole numbers below `numCategories`. */
export interface CategorySplit {
  /** The categories that go left, in ascending order. */
  readonly left: readonly number[];
  readonly numCategories: number;
}

/** Values up to a threshold go left. JSON has no infinity, so that is text, spelt as in Spark's params. */
export type Split = number | 'Inf' | '-Inf' | CategorySplit;

/**
 * The first five arrays have an entry for each inner node, with the root first and every parent before its children.
 * A child is the place of an inner node, or `-1 - place` for a leaf. A tree with no inner node is its one leaf.
 */
export interface Tree {
  readonly features: readonly number[];
  readonly splits: readonly Split[];
  readonly left: readonly number[];
  readonly right: readonly number[];
  /** How much the split lowered the impurity, times the weight of its training rows. */
  readonly gains: readonly number[];
  /** The values of each leaf, from left to right, all in one array. What they mean depends on the model. */
  readonly leaves: readonly number[];
  /** The factor on a boosted tree's prediction. Other models ignore it, as Spark does. */
  readonly weight: number;
}

/** The threshold of a split that is not on categories. */
export function thresholdOf(split: Exclude<Split, CategorySplit>): number {
  return typeof split === 'number' ? split : Number(`${split}inity`);
}

/** The saved form of a threshold. */
export function savedThreshold(threshold: number): Split {
  return Math.abs(threshold) === Number.POSITIVE_INFINITY ? (`${threshold < 0 ? '-' : ''}Inf` as const) : threshold;
}

export const rootOf = (tree: Tree): number => (tree.splits.length > 0 ? 0 : -1);

/** The most steps from the root to a leaf. */
export function depthOf({ left, right }: Tree): number {
  const below = new Int32Array(left.length);
  for (let node = left.length - 1; node >= 0; node--)
    below[node] = 1 + Math.max(left[node] < 0 ? 0 : below[left[node]], right[node] < 0 ? 0 : below[right[node]]);
  return left.length > 0 ? below[0] : 0;
}

/** A copy that shares nothing with the tree, so that a change to saved JSON cannot reach a model. */
export function copyTree({ features, splits, left, right, gains, leaves, weight }: Tree): Tree {
  return {
    features: [...features],
    splits: splits.map((split) =>
      typeof split === 'object' ? { left: [...split.left], numCategories: split.numCategories } : split,
    ),
    left: [...left],
    right: [...right],
    gains: [...gains],
    leaves: [...leaves],
    weight,
  };
}

const isIndex = (value: unknown, end: number): boolean =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) < end;

function isSplit(split: unknown): boolean {
  if (typeof split !== 'object' || split === null) return Number.isFinite(split) || split === 'Inf' || split === '-Inf';
  const { left, numCategories } = split as CategorySplit;
  if (!Array.isArray(left) || !isIndex(numCategories, Number.MAX_SAFE_INTEGER)) return false;
  return left.findIndex((category, at) => !isIndex(category, numCategories) || category <= left[at - 1]) < 0;
}

/** Checks the types of a model's saved trees. `checkTrees` checks that their parts agree. */
export const treesSchema: v.GenericSchema<unknown, Tree[]> = v.pipe(
  v.array(
    v.pipe(
      v.strictObject({
        features: finiteNumbers,
        splits: v.custom<Split[]>(
          (splits) => Array.isArray(splits) && [...splits].every(isSplit),
          'each split must be a threshold, or ascending categories below their count',
        ),
        left: finiteNumbers,
        right: finiteNumbers,
        gains: finiteNumbers,
        leaves: finiteNumbers,
        weight: v.pipe(v.number(), v.finite()),
      }),
      v.transform((tree): Tree => copyTree(tree)),
    ),
  ),
  v.nonEmpty('a model needs a tree'),
);

/** Throws `BAD_FILE` unless each is a tree on these features, with `width` values in each leaf. */
export function checkTrees(trees: readonly Tree[], numFeatures: number, width: number): void {
  const isCategorical = new Map<number, boolean>();
  for (const [place, { features, splits, left, right, gains, leaves }] of trees.entries()) {
    const fault = (reason: string): Error => damagedModelError(`in tree ${place}, ${reason}`);
    const count = splits.length;
    if ([features, left, right, gains].some(({ length }) => length !== count))
      throw fault('the lists of its nodes differ in length');
    if (leaves.length !== (count + 1) * width)
      throw fault(`${count + 1} leaves need ${pluralize(width, 'value')} each`);
    // There are as many children as nodes below the root. So if none has two parents, each has one.
    const hasParent = new Uint8Array(2 * count + 1);
    const markChild = (child: number, parent: number): void => {
      const at = child + count + 1;
      if (!isIndex(at, hasParent.length)) throw fault(`node ${parent} has the child ${child}, which does not exist`);
      if (hasParent[at]++ > 0 || (child >= 0 && child <= parent))
        throw fault(`node ${parent} has the child ${child}, which is reached in another way too`);
    };
    for (let node = 0; node < count; node++) {
      markChild(left[node], node);
      markChild(right[node], node);
      const feature = features[node];
      if (!isIndex(feature, numFeatures)) throw fault(`node ${node} tests feature ${feature} of ${numFeatures}`);
      const [own, known] = [typeof splits[node] === 'object', isCategorical.get(feature)];
      if (known === undefined) isCategorical.set(feature, own);
      else if (known !== own) throw fault(`feature ${feature} is both a number and a category`);
    }
  }
}

/** What a boosted tree's leaves add to a prediction. */
export const weightedLeaves = ({ leaves, weight }: Tree): number[] => leaves.map((value) => value * weight);

/** Whether a model of this kind is one tree, and not a forest or boosted trees. */
export const isSingleTree = (kind: string): boolean => kind.startsWith('DecisionTree');
