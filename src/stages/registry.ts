// Every kind of stage. A new family is a folder beside this file, and one line in `STAGES`.
// Only loading, saving and the command line import the registry, so an app's bundle holds just the stages that it names.
import type { Stage } from '../ml/stage.js';
import type { StageDefinition } from './definition.js';
import { FEATURE_STAGES } from './features/definitions.js';
import { FM_STAGES } from './fm/definitions.js';
import { GENERALIZED_LINEAR_STAGES } from './generalized-linear/definitions.js';
import { GLM_STAGES } from './glm/definitions.js';
import { K_MEANS_STAGES } from './k-means/definitions.js';
import { LINEAR_STAGES } from './linear/definitions.js';
import { LINEAR_SVC_STAGES } from './linear-svc/definitions.js';
import { NAIVE_BAYES_STAGES } from './naive-bayes/definitions.js';
import { ONE_VS_REST_STAGES } from './one-vs-rest/definitions.js';
import { PERCEPTRON_STAGES } from './perceptron/definitions.js';
import { PIPELINE_STAGES } from './pipeline/definitions.js';
import { RFORMULA_STAGES } from './rformula/definitions.js';
import { SPARKR_STAGES } from './sparkr/definitions.js';
import { TREE_STAGES } from './trees/definitions.js';
import { TUNING_STAGES } from './tuning/definitions.js';

export const STAGES = {
  ...FEATURE_STAGES,
  ...FM_STAGES,
  ...GENERALIZED_LINEAR_STAGES,
  ...GLM_STAGES,
  ...K_MEANS_STAGES,
  ...LINEAR_STAGES,
  ...LINEAR_SVC_STAGES,
  ...NAIVE_BAYES_STAGES,
  ...ONE_VS_REST_STAGES,
  ...PERCEPTRON_STAGES,
  ...PIPELINE_STAGES,
  ...RFORMULA_STAGES,
  ...SPARKR_STAGES,
  ...TREE_STAGES,
  ...TUNING_STAGES,
};

type Registered = { [Kind in keyof typeof STAGES]: ReturnType<(typeof STAGES)[Kind]['restore']> };

// This makes the type `Stage` the union of the registered classes.
declare module '../ml/stage.js' {
  interface StagesByKind extends Registered {}
}

/** The definition of a kind, typed so that it takes any stage. Pass it only stages of that kind. */
export function definitionOf(kind: Stage['kind']): StageDefinition<Stage> {
  return STAGES[kind];
}
