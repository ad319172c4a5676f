import { printable } from '../errors.js';
import type { EstimatorBase } from '../ml/stage.js';
import type { StageSummary } from './definition.js';

/** The summary of any estimator. It has learned nothing yet, so this lists its params. */
export function estimatorSummary(estimator: EstimatorBase): StageSummary {
  const { params } = estimator.toJSON() as { params: object };
  const lines = Object.entries(params).map(([name, value]) => printable(`${name}: ${value}`));
  return { data: { params }, text: [`This ${estimator.kind} has not been fitted.`, ...lines].join('\n') };
}
