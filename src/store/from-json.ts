// The public `fromJSON`.
import type { Stage, StageClass } from '../ml/stage.js';
import { STAGES } from '../stages/registry.js';
import { parseSavedText, restoreStage } from './restore.js';

/**
 * Restores any estimator or model from its `toJSON()`, or from that as text. It throws `BAD_FILE` for anything else.
 * The result can be of any kind: pass the class that you expect, or test `kind`, to call its methods.
 */
export function fromJSON(json: unknown): Stage;
/**
 * Restores a stage from its `toJSON()`, or from that as text, and checks that it is of the expected class.
 *
 * @example
 * const model = fromJSON(await (await fetch('model.json')).text(), RFormulaModel);
 */
export function fromJSON<T extends Stage>(json: unknown, expected: StageClass<T>): T;
export function fromJSON(json: unknown, expected?: StageClass<Stage>): Stage {
  return restoreStage(typeof json === 'string' ? parseSavedText(json) : json, STAGES, expected);
}
