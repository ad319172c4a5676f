// Finds the names of a predictor's features, for its summary. Stages pass them on as metadata, and do not save them.
import { type DataType, Field, Schema, Table, Utf8 } from '../../columns/arrow.js';
import { denseVectorType } from '../../columns/arrow-output.js';
import { vectorAttributes } from '../../columns/ml-attr.js';
import { PLAIN_NUMBERS } from '../../columns/plain-to-arrow.js';
import { emptyBatch } from '../../columns/table-parts.js';
import { toFrame } from '../../columns/to-frame.js';
import { RFormulaError } from '../../errors.js';
import { chainedColumnUse, type InputColumn } from '../../ml/column-use.js';
import { flatStages, type Model, type Stage, type StageBase } from '../../ml/stage.js';

/** What `summarizeInner` takes as the stage before `stage`: that one itself, or it with the names that it passes on. */
export function featuresOf(stage: Stage, before: readonly Stage[]): StageBase | undefined {
  const previous = before.at(-1);
  const predictor = flatStages(stage).find((inner) => 'getPredictionCol' in inner && 'transform' in inner) as
    | Model
    | undefined;
  const models = before.flatMap(flatStages);
  if (!previous || 'featureNames' in previous || !predictor || !models.every((model) => 'transform' in model))
    return previous;
  const featureNames = cellNames(models, predictor.columnUse.reads[0].name);
  return featureNames ? Object.assign({}, previous, { featureNames, numFeatures: featureNames.length }) : previous;
}

/** Runs the stages on no rows. A stage that only changes values drops the names, so they are sought in its input. */
export function cellNames(models: readonly Model[], column: string): string[] | undefined {
  const { reads, adds } = chainedColumnUse(models.map((model) => model.columnUse));
  const types = new Map(reads.filter(({ isOptional }) => !isOptional).map((read) => [read.name, typeOf(read)]));
  const schema = new Schema([...types].map(([name, type]) => new Field(name, type, true)));
  try {
    // A formula from Spark would take these guessed types for the true ones, so a copy runs.
    const own = models.map((model) => (model.kind === 'RFormulaModel' ? model.copy() : model));
    const frame = toFrame(own.reduce((table, model) => model.transform(table), new Table(schema, emptyBatch(schema))));
    let source = column;
    for (const { name, shapedLike } of adds.toReversed()) if (name === source) source = shapedLike ?? source;
    if (!frame.has(source)) return undefined;
    const { size, cells } = vectorAttributes(frame.describe(source));
    return cells.length === size ? cells.map(({ name, idx }) => name ?? `#${idx}`) : undefined;
  } catch (error) {
    // A type was guessed wrongly, such as that of a vector which only an assembler reads.
    if (error instanceof RFormulaError) return undefined;
    throw error;
  }
}

function typeOf({ type, size = 0 }: InputColumn): DataType {
  return type === 'vector' ? denseVectorType(size) : type === 'string' ? new Utf8() : PLAIN_NUMBERS;
}
