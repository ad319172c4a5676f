import { shorten, textTable } from '../../columns/text-table.js';
import { pluralize } from '../../errors.js';
import { MAX_SHOWN_FEATURES, MAX_SHOWN_NAME, weightText } from '../../ml/weights-text.js';
import type { StageSummary, SummaryContext } from '../definition.js';
import type { Ensemble } from './ensemble.js';
import { depthOf } from './tree.js';

/** The size of a model of trees, and the features that it tests, the most important first. */
export function summarizeTrees(
  model: { ensemble: Ensemble; featureImportances: number[]; numClasses?: number },
  context: SummaryContext,
): StageSummary {
  const { ensemble, featureImportances, numClasses } = model;
  const { trees, numFeatures } = ensemble;
  const features = context.featureNames(numFeatures);
  const numNodes = trees.reduce((sum, { splits }) => sum + 2 * splits.length + 1, 0);
  const depth = trees.reduce((deepest, tree) => Math.max(deepest, depthOf(tree)), 0);
  const tested = [...new Set(trees.flatMap((tree) => tree.features))];
  tested.sort((a, b) => featureImportances[b] - featureImportances[a] || a - b);
  const rows = tested
    .slice(0, MAX_SHOWN_FEATURES)
    .map((feature) => [shorten(features[feature], MAX_SHOWN_NAME), weightText(featureImportances[feature])]);
  const lines = [
    `${pluralize(trees.length, 'tree')} with ${pluralize(numNodes, 'node')} and a depth of ${depth}, testing ${tested.length} of ${pluralize(numFeatures, 'feature')}.`,
    ...(rows.length > 0 ? [textTable(['feature', 'importance'], rows)] : []),
    ...(rows.length < tested.length ? ['showing a part; --json lists all'] : []),
  ];
  return {
    data: { features, numFeatures, numClasses, numTrees: trees.length, numNodes, depth, featureImportances },
    text: lines.join('\n'),
  };
}
