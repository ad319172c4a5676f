import type { Pipeline, PipelineModel } from './pipeline.js';
import type { RFormula } from '../stages/rformula/estimator.js';
import type { RFormulaModel } from '../stages/rformula/model.js';

/** Every stage by its kind. Folders that build on this one add theirs. */
export interface Stages {
  RFormula: RFormula;
  RFormulaModel: RFormulaModel;
  Pipeline: Pipeline;
  PipelineModel: PipelineModel;
}

/** Any estimator or model. Each has a `uid`, and its class's name as `kind`. */
export type Stage = Stages[keyof Stages];

export function isStage(value: unknown): value is Stage {
  const stage = value as Partial<Record<'kind' | 'uid' | 'toJSON', unknown>> | null | undefined;
  return typeof stage?.kind === 'string' && typeof stage.uid === 'string' && typeof stage.toJSON === 'function';
}
