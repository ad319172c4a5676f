// Splits a model into the two things that can run over files: a formula, and an optional predictor over its features.
import { RFormulaError } from '../errors.js';
import type { Stage } from '../ml/stage.js';
import { flatStages } from '../ml/stage.js';
import { RFormula } from '../stages/rformula/estimator.js';
import type { RFormulaModel } from '../stages/rformula/model.js';

/** A fitted stage that makes predictions from a column of features. */
export type Predictor = Extract<Stage, { getPredictionCol: unknown; transform: unknown }>;

/** A fitted formula, and the predictor that reads its features if there is one. */
export interface ModelParts {
  readonly formula: RFormulaModel;
  readonly predictor: Predictor | undefined;
}

/**
 * Splits a fitted model, or throws if it is not a formula, a predictor, or a formula followed by a predictor.
 * @param name is what the error message calls the model.
 */
export function partsOfModel(model: Stage, name: string): ModelParts {
  const stages = flatStages(model);
  const first = stages[0]?.kind === 'RFormulaModel' ? (stages.shift() as RFormulaModel) : undefined;
  const [predictor, ...rest] = stages as (Predictor | undefined)[];
  const isPredictor =
    predictor && 'getPredictionCol' in predictor && (!first || first.getFeaturesCol() === predictor.getFeaturesCol());
  if (rest.length > 0 || !(predictor ? isPredictor : first)) {
    const kinds = flatStages(model)
      .map(({ kind }) => kind)
      .join(', ');
    const message = `Only a formula, a predictor, or one after the other can run over files, but ${name} has the stages [${kinds}]. Use its transform in the library.`;
    throw new RFormulaError('UNSUPPORTED', message);
  }
  return { formula: first ?? identityFormula(predictor as Predictor), predictor };
}

/** Makes a formula that copies the input's vector column, for a predictor that comes without a formula. */
function identityFormula(predictor: Predictor): RFormulaModel {
  const column = predictor.getFeaturesCol();
  const vector = { type: 0, size: predictor.numFeatures, indices: [], values: [] };
  return new RFormula(`~ \`${column}\``).fit({ [column]: [vector] });
}
