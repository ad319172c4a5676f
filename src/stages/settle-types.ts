// Settles the types that a pipeline's columns had in Spark, from what the user states and from the clues in its stages.
// The result is saved with each stage that it bears on, so it holds in a worker and in a browser too.
import { optionName } from '../advice.js';
import { quote, RFormulaError } from '../errors.js';
import type { SparkType } from '../ml/spark-types.js';
import { flatStages, type Model, type Stage } from '../ml/stage.js';
import type { ColumnType } from './features/column-types.js';
import { hashClues } from './hash-clues.js';
import { type Clue, cluesIn, type SavedModel, type SavedParts } from './type-clues.js';

type SavedJson = SavedParts & { stages?: SavedJson[]; columnTypes?: ColumnType[] };

/** The stages that treat integers unlike doubles. */
const SEE_INTEGERS = ['ImputerModel', 'FeatureHasher'];
/** The stages that compare a number with what they learned, so that its rounding to a float can change the result. */
const SEE_FLOATS = ['Bucketizer', 'Binarizer', 'VectorIndexerModel'];
/** The stages that read columns of numbers. */
const TAKE_TYPES = [...SEE_INTEGERS, 'Bucketizer', 'Binarizer', 'VectorAssembler', 'Interaction'];

/** The JSON of a stage with the types of its columns, or undefined if types cannot matter to it. */
export function withColumnTypes(stage: Stage, stated: Readonly<Record<string, SparkType>> = {}): object | undefined {
  const models = flatStages(stage).filter((inner) => 'transform' in inner);
  const statements = statementsOf(models, stated);
  const seesTypes = models.some(({ kind }) => SEE_INTEGERS.includes(kind) || SEE_FLOATS.includes(kind));
  if (!seesTypes && statements.length === 0) return undefined;
  const json = stage.toJSON() as SavedJson;
  const stages = savedModels(stage, json);
  const { sourceOf, isInput } = columnSources(stages);
  const earlier = stages.flatMap(({ json }) => json.columnTypes ?? []).filter(({ basis }) => basis === 'stated');
  const clues = new Map<string, Clue[]>();
  // A column that some stage needs as numbers is no string, whatever its weight.
  const numeric = new Set(models.flatMap(numberColumns).map(sourceOf));
  const hashed = stages
    .flatMap((own, at) => (own.model.kind === 'FeatureHasher' ? hashClues(own, stages.slice(at + 1)) : []))
    .filter(({ name, type }) => type !== 'string' || !numeric.has(sourceOf(name)));
  for (const clue of [...statements, ...earlier, ...hashed, ...cluesIn(stages)]) {
    const name = sourceOf(clue.name);
    clues.set(name, [...(clues.get(name) ?? []), clue]);
  }
  const categorical = new Set(stages.flatMap(({ json }) => json.params.categoricalCols ?? []).map(sourceOf));
  const filledWithFraction = new Set(stages.flatMap(({ json }) => fractionFills(json)).map(sourceOf));
  for (const { model, json: own } of stages) {
    if (!TAKE_TYPES.includes(model.kind)) continue;
    const types = model.columnUse.reads.flatMap(({ name }): ColumnType[] => {
      const source = sourceOf(name);
      if (!isInput(source)) return [];
      const { type, basis } = strongest(clues.get(source) ?? [], categorical.has(source));
      const seesIntegers = SEE_INTEGERS.includes(model.kind);
      const matters = seesIntegers && (categorical.has(source) || filledWithFraction.has(source));
      const isKept =
        basis === 'stated' || type === 'float' || type === 'string' || (basis === 'shown' ? seesIntegers : matters);
      return isKept ? [{ name, type, basis, ...(source !== name && { isCopy: true }) }] : [];
    });
    if (types.length > 0) own.columnTypes = types;
  }
  return json;
}

/** Checks the user's statements, and gives each the name that the stages have for its column. */
function statementsOf(models: readonly Model[], stated: Readonly<Record<string, SparkType>>): Clue[] {
  const names = models.flatMap(({ columnUse }) => columnUse.reads.map(({ name }) => name));
  return Object.entries(stated).map(([given, type]) => {
    const name = names.includes(given) ? given : names.find((own) => own.toLowerCase() === given.toLowerCase());
    if (name !== undefined) return { name, type, basis: 'stated' };
    const message = `${optionName('sparkTypes')} names the column ${quote(given)}, which the model does not read.`;
    throw new RFormulaError('INVALID_PARAM', message, { column: given });
  });
}

function savedModels(stage: Stage, json: SavedJson): (SavedModel & { json: SavedJson })[] {
  if (!('innerStages' in stage)) return 'transform' in stage ? [{ model: stage, json }] : [];
  return (json.stages ?? []).flatMap((saved, at) => savedModels(stage.innerStages[at], saved));
}

/** An Imputer's output has the type of its input, which is its source. Other stages give their outputs a type. */
function columnSources(stages: readonly SavedModel[]) {
  const [sources, typed] = [new Map<string, string>(), new Set<string>()];
  const sourceOf = (name: string): string => sources.get(name) ?? name;
  for (const { model } of stages) {
    const { reads, adds } = model.columnUse;
    for (const [at, { name }] of adds.entries())
      if (model.kind === 'ImputerModel') sources.set(name, sourceOf(reads[at].name));
      else typed.add(name);
  }
  return { sourceOf, isInput: (name: string): boolean => !typed.has(name) };
}

function numberColumns({ kind, columnUse }: Model): string[] {
  const needsNumbers = kind === 'VectorAssembler' || kind === 'Interaction' || kind === 'Binarizer';
  return columnUse.reads.filter(({ type }) => needsNumbers || type === 'number').map(({ name }) => name);
}

/** The columns that an Imputer fills with a number that is not whole. */
function fractionFills({ params, data }: SavedParts): string[] {
  return (params.inputCols ?? []).filter((_, at) => data?.surrogates && !Number.isInteger(data.surrogates[at]));
}

/**
 * A clue for doubles only rules integers out, so one for floats goes before it. Labels such as "3" may have been strings.
 * With no clue at all, categories are most often integers.
 */
function strongest(clues: readonly Clue[], isCategorical: boolean): Pick<Clue, 'type' | 'basis'> {
  return (
    clues.find(({ basis }) => basis === 'stated') ??
    clues.find(({ type }) => type === 'float' || type === 'string') ??
    clues.find(({ basis }) => basis === 'shown') ??
    clues[0] ?? { type: isCategorical ? 'integer' : 'double', basis: 'guessed' }
  );
}
