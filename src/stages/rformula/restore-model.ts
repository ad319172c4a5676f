// Restores a fitted formula. It is apart from definitions.ts so that `load` can do this without the code for summaries
// and Spark's folders.
import type { SavedStage } from '../../ml/saved-stage.js';
import { RFormulaModel } from './model.js';
import { DEFAULT_FORMULA_PARAMS } from './params.js';
import { specSchema } from './spec-schema.js';

/** Builds the model from what its `toJSON` gave. */
export function restoreFormulaModel(saved: SavedStage): RFormulaModel {
  return RFormulaModel.of(saved.uid, DEFAULT_FORMULA_PARAMS.with(saved.params), saved.field('spec', specSchema));
}
