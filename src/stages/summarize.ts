import type { Stage, StageBase } from '../ml/stage.js';
import type { StageSummary } from './definition.js';
import { definitionOf } from './registry.js';

/**
 * Describes any stage, as JSON and as text.
 * @param previous is the stage before it in a pipeline, which may know the names of its features.
 */
export function summarize(stage: Stage, previous?: StageBase): StageSummary {
  const featureNames = (length: number): readonly string[] => {
    const named = previous as { numFeatures?: number; featureNames?: readonly string[] } | undefined;
    return (named?.numFeatures === length && named.featureNames) || Array.from({ length }, (_, index) => `#${index}`);
  };
  const summarizeInner = (inner: Stage, own = previous): StageSummary => summarize(inner, own);
  const { data, text } = definitionOf(stage.kind).summarize(stage, { featureNames, summarizeInner });
  return { data: { kind: stage.kind, ...data }, text };
}
