// The column that says which leaf each row reaches.
import type { PredictorOutput } from '../../ml/predictor.js';
import { COLUMN_NAME } from '../../ml/shared-params.js';
import { isSingleTree } from './tree.js';

/** The param that all models of trees have. */
export interface LeafParams {
  /** The column for the place of each row's leaf, from the left: a vector if there are several trees. Off by default. */
  leafCol: string;
}

export const LEAF_PARAM = {
  leafCol: { doc: "name of the column for each row's leaf in each tree", default: '', rule: COLUMN_NAME },
};

export function leafOutput({ kind, numTrees }: { kind: string; numTrees: number }): PredictorOutput {
  return isSingleTree(kind) ? { name: 'leaf' } : { name: 'leaf', width: numTrees };
}
