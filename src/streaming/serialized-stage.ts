// A fitted stage as plain data, to be sent to a worker.
import { type PackedFactorParts, packedFactor, packedPartsOf } from '../fit/packed-levels.js';
import type { Factor, Spec } from '../fit/spec.js';
import type { Model } from '../ml/stage.js';
import { RFormula } from '../stages/rformula/estimator.js';
import type { RFormulaParams } from '../stages/rformula/params.js';
import { fromJSON } from '../store/from-json.js';

/** A Spec in which levels that are still bytes stay so. Copying a factor would make a string of each. */
type PlainSpec = Omit<Spec, 'factors'> & { readonly factors: readonly (Factor | PackedFactorParts)[] };

/** A formula goes as its Spec. Its saved form would be copied and checked again, which is slow for a million levels. */
export type SerializedStage =
  { readonly params: RFormulaParams; readonly spec: PlainSpec } | { readonly saved: object };

export function serializeStage(stage: Model): SerializedStage {
  if (stage.kind !== 'RFormulaModel') return { saved: stage.toJSON() };
  const { spec } = stage.encoder;
  const factors = spec.factors.map((factor) => packedPartsOf(factor) ?? factor);
  return { params: stage.params.all(), spec: { ...spec, factors } };
}

export function deserializeStage(stage: SerializedStage): Model {
  if ('saved' in stage) return fromJSON(stage.saved) as Model;
  const factors = stage.spec.factors.map((own) => ('type' in own ? own : packedFactor(own.source, own.text)));
  return new RFormula(stage.params).modelOf({ ...stage.spec, factors });
}
