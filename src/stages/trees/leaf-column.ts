// The column that says which leaf each row reaches.
import type { PredictorOutput } from '../../ml/predictor.js';
import { COLUMN_NAME } from '../../ml/shared-params.js';
import { isSingleTree, type Tree } from './tree.js';

/** The param that all models of trees have. */
export interface LeafParams {
  /** The column for the place of each row's leaf, from the left: a vector if there are several trees. Off by default. */
  leafCol: string;
}

export const LEAF_PARAM = {
  leafCol: { doc: "name of the column for each row's leaf in each tree", default: '', rule: COLUMN_NAME },
};

/** Spark marks the places as categories, so that a later stage can take the leaves as features. */
export function leafOutput(kind: string, trees: readonly Tree[]): PredictorOutput {
  const counts = trees.map(({ splits }) => splits.length + 1);
  if (isSingleTree(kind)) return { name: 'leaf', numClasses: counts[0] };
  const cells = counts.map((count, idx) => ({ type: 'nominal' as const, idx, num_vals: count }));
  return { name: 'leaf', width: trees.length, cells };
}
