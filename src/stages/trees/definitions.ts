// How decision trees, random forests and boosted trees are restored, summarized and read from Spark.
import * as v from 'valibot';
import { countSchema } from '../../ml/count-schema.js';
import { damagedModelError, type SavedStage } from '../../ml/saved-stage.js';
import { onlyRead } from '../../spark/not-for-spark.js';
import type { SparkFormat, StageDefinition } from '../definition.js';
import { DEFAULT_TREE_CLASSIFIER_PARAMS, TreeClassificationModel, type TreeClassifierKind } from './classification.js';
import { defaultRegressorParams, TreeRegressionModel, type TreeRegressorKind } from './regression.js';
import { readTrees } from './spark.js';
import { summarizeTrees } from './summary.js';
import { isSingleTree, type Tree, treesSchema } from './tree.js';

export const TREE_STAGES = {
  DecisionTreeClassificationModel: classifier('DecisionTreeClassificationModel'),
  RandomForestClassificationModel: classifier('RandomForestClassificationModel'),
  GBTClassificationModel: classifier('GBTClassificationModel'),
  DecisionTreeRegressionModel: regressor('DecisionTreeRegressionModel'),
  RandomForestRegressionModel: regressor('RandomForestRegressionModel'),
  GBTRegressionModel: regressor('GBTRegressionModel'),
};

function classifier<Kind extends TreeClassifierKind>(kind: Kind): StageDefinition<TreeClassificationModel<Kind>> {
  return {
    restore: (saved) =>
      TreeClassificationModel.of(kind, saved.uid, DEFAULT_TREE_CLASSIFIER_PARAMS.with(saved.params), {
        ...savedTrees(kind, saved),
        numClasses: saved.field('numClasses', v.pipe(countSchema, v.minValue(1))),
      }),
    summarize: summarizeTrees,
    spark: sparkFormat('classification', kind, DEFAULT_TREE_CLASSIFIER_PARAMS.names()),
  };
}

function regressor<Kind extends TreeRegressorKind>(kind: Kind): StageDefinition<TreeRegressionModel<Kind>> {
  const defaults = defaultRegressorParams(kind);
  return {
    restore: (saved) => TreeRegressionModel.of(kind, saved.uid, defaults.with(saved.params), savedTrees(kind, saved)),
    summarize: summarizeTrees,
    spark: sparkFormat('regression', kind, defaults.names()),
  };
}

function savedTrees(kind: string, { field }: SavedStage): { trees: Tree[]; numFeatures: number } {
  const trees = field('trees', treesSchema);
  if (isSingleTree(kind) && trees.length > 1) throw damagedModelError(`a ${kind} has one tree, not ${trees.length}`);
  return { trees, numFeatures: field('numFeatures', countSchema) };
}

function sparkFormat(group: string, kind: string, params: readonly string[]): SparkFormat<{ kind: string }> {
  return {
    className: `${group}.${kind}`,
    read: async (folder) => ({ params: folder.pick(params), ...(await readTrees(folder, kind)) }),
    write: onlyRead,
  };
}
