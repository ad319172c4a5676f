// Decides which stages of a model must run to give its features, or its predictions. It works for any pipeline, since
// it goes by the columns that each stage says that it reads and adds.
import { RFormulaError } from '../errors.js';
import type { HandleInvalid } from '../fit/spec.js';
import type { OutputColumn } from '../ml/column-use.js';
import { type EvaluatedModel, stagesToEvaluate } from '../ml/evaluate.js';
import { flatStages, type Model } from '../ml/stage.js';
import { vectorFormula } from '../stages/rformula/vector-formula.js';

/** What a run writes. */
export type OutputKind = 'features' | 'predictions';

/** Stages to run in order. The last one adds the column that is written, or names the classes of the one before it. */
export interface ModelRun {
  readonly stages: readonly Model[];
  readonly output: OutputKind;
  /** A column of labels that no stage reads, but that the predictions are compared with. */
  readonly labelCol?: string;
}

/** The last column with this role that a stage adds, if any. */
export function addedColumn(stage: Model, role: OutputColumn['role']): OutputColumn | undefined {
  return stage.columnUse.adds.findLast((column) => column.role === role);
}

/** Whether a stage is a predictor. One whose prediction column has been turned off is one too. */
const isPredictor = (stage: Model): boolean => 'getPredictionCol' in stage || !!addedColumn(stage, 'prediction');

/** Whether any stage of the model makes predictions. */
export function predicts(model: Model): boolean {
  return (flatStages(model) as Model[]).some(isPredictor);
}

/**
 * The stages up to the last one that makes features, or predictions. It throws if there is none.
 * @param name is what the error calls the model.
 */
export function planRun(model: Model, output: OutputKind, name: string): ModelRun {
  const own = flatStages(model) as Model[];
  const stages = withVectorReader(own);
  const last = output === 'features' ? lastWithFeatures(stages) : stages.findLastIndex(isPredictor);
  const namer =
    output === 'predictions' ? stages.slice(last + 1).filter((stage) => classNames(stage, stages[last])) : [];
  if (last >= 0) return { stages: [...stages.slice(0, last + 1), ...namer.slice(0, 1)], output };
  const kinds = own.map(({ kind }) => kind).join(', ');
  throw new RFormulaError('UNSUPPORTED', `There are no ${output} to write, since ${name} has the stages [${kinds}].`);
}

/** The place of the last stage that is known to add a vector, or else of the last that may. */
function lastWithFeatures(stages: readonly Model[]): number {
  const vectors = new Set<string>();
  let last = -1;
  for (const [at, stage] of stages.entries()) {
    const { reads, adds } = stage.columnUse;
    for (const { name, type } of reads) if (type === 'vector') vectors.add(name);
    for (const { name, role, shapedLike } of adds) {
      if (role !== 'features' || (shapedLike !== undefined && !vectors.has(shapedLike))) continue;
      vectors.add(name);
      last = at;
    }
  }
  return last >= 0 ? last : stages.findLastIndex((stage) => addedColumn(stage, 'features'));
}

/** The text that `stage` gives to each of a classifier's predictions, if that is what it does. */
export function classNames(stage: Model, classifier: Model | undefined): readonly string[] | undefined {
  const prediction = classifier && 'numClasses' in classifier && addedColumn(classifier, 'prediction');
  return prediction
    ? stage.columnUse.adds.find(({ textOf, labels }) => textOf === prediction.name && labels?.length)?.labels
    : undefined;
}

/**
 * The stages that must run to measure a model, of which the last predicts. It throws if none predicts a label.
 * @param handleInvalid replaces that of each stage.
 */
export function planEvaluation(model: Model, handleInvalid?: HandleInvalid): Model[] {
  const stages = stagesToEvaluate(model) as Model[];
  return handleInvalid ? stages.map((stage) => withHandleInvalid(stage, handleInvalid)) : stages;
}

/** The stage with another `handleInvalid`, if it has that param or holds a formula of its own. */
export function withHandleInvalid(stage: Model, handleInvalid: HandleInvalid): Model {
  if (stage.kind === 'RFormulaModel') return stage.copy({ handleInvalid });
  return ((stage as EvaluatedModel).withHandleInvalid?.(handleInvalid) ?? stage) as Model;
}

/** Puts a formula in front of a lone predictor, to read the input's vectors. `handleInvalid` can then apply to them. */
function withVectorReader(stages: readonly Model[]): readonly Model[] {
  const [vector, ...others] = stages[0] && isPredictor(stages[0]) ? stages[0].columnUse.reads : [];
  if (vector?.size === undefined || others.length > 0) return stages;
  const [predictor, ...rest] = stages;
  if (rest.length > 0 || !('getPredictionCol' in predictor)) return stages;
  const formula = vectorFormula(vector.name, vector.size);
  return [formula, predictor.copy({ featuresCol: formula.getFeaturesCol() })];
}
