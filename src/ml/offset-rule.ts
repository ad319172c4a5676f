// A formula's `offset()` is no feature, but a column beside them. A predictor that takes the features and ignores that
// column fits another model than the formula says. So in a pipeline it uses the offset, or is refused.
import { optionName } from '../advice.js';
import { quote, RFormulaError } from '../errors.js';
import type { ColumnUse } from './column-use.js';
import type { Params } from './params.js';
import { flatStages, type Model, type Stage } from './stage.js';

/** An estimator that learns from a column of vectors. */
interface Learner {
  readonly params: Params<{ featuresCol: string; predictionCol: string; offsetCol?: string }>;
  copy(extra: { offsetCol: string }): Stage;
}

/**
 * Returns the stage to run after the models `earlier`. That is the stage itself, unless it predicts from features that
 * come with an offset. Then an estimator that has the param `offsetCol` gets it set, and any other predictor that does
 * not read the offset throws.
 */
export function withOffset(stage: Stage, earlier: readonly Model[]): Stage {
  const offsets = offsetsByColumn(earlier);
  if (offsets.size === 0) return stage;
  if ('transform' in stage) {
    const { reads, adds } = stage.columnUse;
    const offset = offsetOf(reads, offsets);
    const predicts = adds.some(({ role }) => role === 'prediction');
    if (offset && predicts && !reads.some(({ name }) => name === offset)) throw ignoredOffsetError(stage, offset);
    return stage;
  }
  const learner = stage as unknown as Partial<Learner>;
  const names = learner.params?.names() ?? [];
  const offset = names.includes('predictionCol') && offsets.get(learner.params?.get('featuresCol') as string);
  if (!offset) return stage;
  if (!names.includes('offsetCol')) throw ignoredOffsetError(stage, offset);
  const chosen = learner.params?.find('offsetCol');
  if (!chosen) return (learner as Learner).copy({ offsetCol: offset });
  if (chosen === offset) return stage;
  const message = `The formula has an offset(), but the ${optionName('offsetCol')} of ${stage.kind} is ${quote(chosen)}. Leave that param out, and add offset(${chosen}) to the formula.`;
  throw new RFormulaError('INVALID_PARAM', message, { column: offset });
}

/** Maps the features of each formula that has an offset, and all that is computed from them, to that offset's column. */
function offsetsByColumn(models: readonly Model[]): Map<string, string> {
  const offsets = new Map<string, string>();
  for (const model of models.flatMap(flatStages) as Model[]) {
    const { reads, adds } = model.columnUse;
    const offset = adds.find(({ role }) => role === 'offset')?.name ?? offsetOf(reads, offsets);
    for (const { name, role } of adds) if (offset && role === 'features') offsets.set(name, offset);
  }
  return offsets;
}

function offsetOf(reads: ColumnUse['reads'], offsets: ReadonlyMap<string, string>): string | undefined {
  return reads.map(({ name }) => offsets.get(name)).find((offset) => offset !== undefined);
}

function ignoredOffsetError({ kind }: Stage, column: string): RFormulaError {
  const message = `The formula has an offset(), which ${kind} would ignore. Take it out or make it a feature, or fit GeneralizedLinearRegression or glm, which use it.`;
  return new RFormulaError('UNSUPPORTED', message, { column });
}
