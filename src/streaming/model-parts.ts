// Any model as the two things that run over files: a formula, and perhaps a predictor over its features.
import { RFormulaError } from '../errors.js';
import type { Stage } from '../ml/stage.js';
import { flatStages } from '../ml/stage.js';
import { RFormula } from '../stages/rformula/estimator.js';
import type { RFormulaModel } from '../stages/rformula/model.js';

export type Predictor = Extract<Stage, { getPredictionCol: unknown; transform: unknown }>;

export interface ModelParts {
  readonly formula: RFormulaModel;
  readonly predictor: Predictor | undefined;
}

/** @param name is how a message calls the model. */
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
  return { formula: first ?? passThrough(predictor as Predictor), predictor };
}

/** A formula whose features are the input's own vectors. */
function passThrough(predictor: Predictor): RFormulaModel {
  const column = predictor.getFeaturesCol();
  const vector = { type: 0, size: predictor.numFeatures, indices: [], values: [] };
  return new RFormula(`~ \`${column}\``).fit({ [column]: [vector] });
}
