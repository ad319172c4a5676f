// A feature stage is a Spark ML transformer that derives columns from others, such as a StringIndexerModel. All of them
// are restored from JSON, read from Spark's folders and summarized alike. `defineFeature` implements that once, so each
// stage supplies only the schemas of what it saves and a `create` function.
import * as v from 'valibot';
import { printable, quote } from '../../errors.js';
import type { ColumnUse, InputColumn, OutputColumn } from '../../ml/column-use.js';
import { damagedModelError, parseSaved } from '../../ml/saved-stage.js';
import type { SparkFolder } from '../../spark/folder.js';
import { onlyRead } from '../../spark/not-for-spark.js';
import type { StageDefinition } from '../definition.js';
import { columnTypesSchema } from './column-types.js';
import { type Feature, FeatureModel, type FeatureSettings } from './feature-model.js';

type Parsed<Entries extends v.ObjectEntries> = v.InferOutput<v.ObjectSchema<Entries, undefined>>;

interface FeatureParts<Params extends v.ObjectEntries, Learned extends v.ObjectEntries> {
  /** The schemas of the params that bear on `transform`, under Spark's names. They are built on first use. */
  params(): Params;
  /** Params of our own, for what depends on the version of Spark that saved the stage. */
  versionParams?(folder: SparkFolder): object;
  /** The schemas of what the stage has learned, in our saved form. */
  data?(): Learned;
  /** Reads what the stage has learned from Spark's folder, where that is not just the columns that `data` lists. */
  readData?(folder: SparkFolder, params: Record<string, unknown>): Promise<object>;
  /** Builds the stage's behaviour. It throws `damagedModelError` if the params and the data contradict each other. */
  create(params: Parsed<Params>, data: Parsed<Learned>, kind: string): Feature;
}

/**
 * Spark has two forms of these params: a list for several columns, and one value for a single column. This maps the
 * list's name to the other's. We always store the list.
 */
const SINGLE_FORMS = { inputCols: 'inputCol', outputCols: 'outputCol', splitsArray: 'splits', thresholds: 'threshold' };

/**
 * Returns the definition by which a feature stage is loaded and summarized.
 * @param kind is the name of Spark's class.
 */
export function defineFeature<Kind extends string, Params extends v.ObjectEntries, Learned extends v.ObjectEntries>(
  kind: Kind,
  parts: FeatureParts<Params, Learned>,
): StageDefinition<FeatureModel<Kind>> {
  return {
    restore(saved) {
      const params = parseSaved(v.object(parts.params()), saved.params, 'params');
      const data = parts.data && saved.field('data', v.object(parts.data()));
      const columnTypes = saved.field('columnTypes', columnTypesSchema());
      const settings = { params, ...(data && { data }), ...(columnTypes && { columnTypes }) };
      const stage = new FeatureModel(kind, saved.uid, settings, (own) =>
        parts.create(own.params as Parsed<Params>, own.data as Parsed<Learned>, kind),
      );
      const names = stage.columnUse.adds.map(({ name }) => name);
      checkSaved(new Set(names).size === names.length, 'two of its outputs have the same name');
      return stage;
    },
    summarize(stage) {
      const { reads, adds, describe } = stage.columnUse;
      const { params, data, columnTypes } = stage.toJSON() as FeatureSettings;
      const list = (columns: readonly { name: string }[]): string => columns.map(({ name }) => quote(name)).join(', ');
      const settings = Object.entries(params)
        .filter(([name, value]) => !/Cols?$/.test(name) && !Array.isArray(value) && value !== undefined)
        .map(([name, value]) => printable(`${name}: ${value}`));
      const columns = `reads ${list(reads)}${adds.length > 0 ? `; adds ${list(adds)}` : ''}`;
      const types = columnTypes?.map(({ name, type, basis }) => `${quote(name)} ${type} (${basis})`).join(', ');
      return {
        data: { params, ...data, columnTypes },
        text: [columns, settings.join(', '), types && `types in Spark: ${types}`, describe?.()]
          .filter(Boolean)
          .join('\n'),
      };
    },
    spark: {
      className: `feature.${kind}`,
      async read(folder) {
        const params = { ...readParams(folder, Object.keys(parts.params())), ...parts.versionParams?.(folder) };
        if (!parts.data) return { params };
        return { params, data: await (parts.readData?.(folder, params) ?? folder.data(parts.data())) };
      },
      write: onlyRead,
    },
  };
}

/** Reads the named params from Spark's folder, and turns each single-column form into its list. */
function readParams(folder: SparkFolder, names: readonly string[]): Record<string, unknown> {
  const params = folder.pick(names);
  if (!names.includes('outputCols')) return params;
  // Several columns can share one threshold.
  const length = Array.isArray(params.inputCols) ? params.inputCols.length : 1;
  for (const [many, one] of Object.entries(SINGLE_FORMS))
    if (names.includes(many)) params[many] ??= new Array(length).fill(folder.pick([one])[one]);
  return params;
}

/** Throws `BAD_FILE` unless a saved stage meets the condition. */
export function checkSaved(condition: boolean, reason: string): void {
  if (!condition) throw damagedModelError(reason);
}

/** The columns of a stage that makes a vector from a vector, of `size` cells if that is fixed. */
export function vectorToVector(params: { inputCol: string; outputCol: string }, size?: number): ColumnUse {
  return {
    reads: [{ name: params.inputCol, type: 'vector', size }],
    adds: [{ name: params.outputCol, role: 'features' }],
  };
}

/** Like `vectorToVector`, for a stage whose output has a cell for each cell of its input. */
export function cellForCell(params: { inputCol: string; outputCol: string }, size?: number): ColumnUse {
  return {
    ...vectorToVector(params, size),
    adds: [{ name: params.outputCol, role: 'features', shapedLike: params.inputCol }],
  };
}

/**
 * The columns of a stage that makes one output from each input. Throws unless each of `lists` has an item per input.
 */
export function columnForEach(
  { inputCols, outputCols }: { inputCols: readonly string[]; outputCols: readonly string[] },
  type: InputColumn['type'],
  role: OutputColumn['role'],
  ...lists: readonly (readonly unknown[])[]
): ColumnUse {
  const isPaired = [outputCols, ...lists].every(({ length }) => length === inputCols.length);
  checkSaved(isPaired, 'its lists differ in length from inputCols');
  return { reads: inputCols.map((name) => ({ name, type })), adds: outputCols.map((name) => ({ name, role })) };
}
