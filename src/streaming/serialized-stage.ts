// A fitted stage as plain data, to be sent to a worker.
import type { Spec } from '../fit/spec.js';
import type { Model } from '../ml/stage.js';
import { RFormula } from '../stages/rformula/estimator.js';
import type { RFormulaParams } from '../stages/rformula/params.js';
import { fromJSON } from '../store/from-json.js';

/** A formula goes as its Spec. Its saved form would be copied and checked again, which is slow for a million levels. */
export type SerializedStage = { readonly params: RFormulaParams; readonly spec: Spec } | { readonly saved: object };

export function serializeStage(stage: Model): SerializedStage {
  return stage.kind === 'RFormulaModel'
    ? { params: stage.params.all(), spec: stage.encoder.spec }
    : { saved: stage.toJSON() };
}

export function deserializeStage(stage: SerializedStage): Model {
  return 'saved' in stage ? (fromJSON(stage.saved) as Model) : new RFormula(stage.params).modelOf(stage.spec);
}
