/**
 * Reads one stage as Spark saves it. Its folder holds:
 *
 *     metadata/part-*        a line of JSON: the class, the uid and the params
 *     data/*.parquet         one row of what it has learned, if anything
 *     stages/INDEX_UID/      the stages of a pipeline, each such a folder
 *
 * SparkR's `write.ml` saves a wrapper instead: `rMetadata/part-*` has its class and its fields, and `pipeline/` the model.
 */
import { existsSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import { join, relative } from 'node:path';
import * as v from 'valibot';
import { pluralize, printable, quote, RFormulaError } from '../errors.js';
import { throwFileError } from '../io/file-error.js';
import { quotePath } from '../io/sources.js';
import { readRows } from './data-row.js';
import { PACKAGE } from './types.js';

const MIN_SPARK_VERSION = 3;
/** Folders nested deeper than this are taken for a loop of links. */
const MAX_DEPTH = 50;
const MAX_REASON_LENGTH = 200;

/** The classes that PySpark can save by itself, each with Spark's class whose folder has the same layout. */
const PYTHON_CLASSES = new Map([
  ['pyspark.ml.classification.OneVsRestModel', 'classification.OneVsRestModel'],
  ['pyspark.ml.pipeline.Pipeline', 'Pipeline'],
  ['pyspark.ml.pipeline.PipelineModel', 'PipelineModel'],
  ['pyspark.ml.tuning.CrossValidatorModel', 'tuning.CrossValidatorModel'],
  ['pyspark.ml.tuning.TrainValidationSplitModel', 'tuning.TrainValidationSplitModel'],
]);

const paramMap = v.record(v.string(), v.unknown());
const metadataSchema = v.looseObject({
  class: v.string(),
  uid: v.string(),
  sparkVersion: v.string(),
  paramMap,
  defaultParamMap: v.optional(paramMap),
});

/** The folder of one saved stage. Its metadata has been read, and the rest is read on demand. */
export class SparkFolder {
  /** Such as `feature.RFormulaModel`. A class from outside Spark ML keeps its whole name. */
  readonly className: string;
  /** It is empty for a SparkR wrapper, which has none. */
  readonly uid: string;

  private constructor(
    readonly path: string,
    private readonly metadata: Pick<
      v.InferOutput<typeof metadataSchema>,
      'class' | 'uid' | 'paramMap' | 'defaultParamMap'
    >,
    private readonly depth: number,
  ) {
    this.className = PYTHON_CLASSES.get(metadata.class) ?? metadata.class.replace(`${PACKAGE}.`, '');
    this.uid = metadata.uid;
  }

  /** Opens what Spark's `save` or SparkR's `write.ml` wrote. */
  static async open(path: string): Promise<SparkFolder> {
    if (existsSync(join(path, 'rMetadata'))) {
      const fields = await readJsonPart(join(path, 'rMetadata'), v.looseObject({ class: v.string() }));
      return new SparkFolder(path, { class: fields.class, uid: '', paramMap: fields }, 0);
    }
    if (existsSync(join(path, 'metadata'))) return SparkFolder.openStage(path, 0);
    const message = `${quotePath(path)} is a folder, but not a model saved by Spark: it has no "metadata" or "rMetadata" in it.`;
    throw new RFormulaError('BAD_FILE', message);
  }

  private static async openStage(path: string, depth: number): Promise<SparkFolder> {
    if (depth > MAX_DEPTH) throw new RFormulaError('LIMIT', `Pipelines are nested more than ${MAX_DEPTH} deep.`);
    const metadata = await readJsonPart(join(path, 'metadata'), metadataSchema);
    if (Number.parseInt(metadata.sparkVersion, 10) < MIN_SPARK_VERSION) {
      const message = `${quotePath(path)} was saved by Spark ${quote(metadata.sparkVersion)}. Load it and save it again in Spark 3 or later.`;
      throw new RFormulaError('UNSUPPORTED', message);
    }
    return new SparkFolder(path, metadata, depth);
  }

  /** Whether the stage was saved by a Spark before this version. */
  isOlderThan(major: number, minor: number): boolean {
    const { sparkVersion } = this.fields({ sparkVersion: v.string() });
    const [ownMajor, ownMinor] = sparkVersion.split('.').map((part) => Number.parseInt(part, 10));
    return ownMajor < major || (ownMajor === major && ownMinor < minor);
  }

  /** Those of these params that have a value, set or by default. They are not checked. */
  pick(names: readonly string[]): Record<string, unknown> {
    const all = { ...this.metadata.defaultParamMap, ...this.metadata.paramMap };
    return Object.fromEntries(Object.entries(all).filter(([name]) => names.includes(name)));
  }

  /** These params, each checked against its schema. */
  params<Entries extends v.ObjectEntries>(entries: Entries): v.InferOutput<v.ObjectSchema<Entries, undefined>> {
    return parsePart(v.object(entries), this.pick(Object.keys(entries)), join(this.path, 'metadata'));
  }

  /** These fields of the metadata, such as `numClasses`, each checked against its schema. They are no params. */
  fields<Entries extends v.ObjectEntries>(entries: Entries): v.InferOutput<v.ObjectSchema<Entries, undefined>> {
    return parsePart(v.object(entries), this.metadata, join(this.path, 'metadata'));
  }

  /** All the rows of the Parquet files in the subfolder of this name, each checked against the schema. */
  async rows<T>(name: string, schema: v.GenericSchema<unknown, T>): Promise<T[]> {
    const part = join(this.path, name);
    return parsePart(v.array(schema), await readRows(part), part);
  }

  /** These columns of the stage's one row of data, each checked against its schema. */
  async data<Entries extends v.ObjectEntries>(
    entries: Entries,
  ): Promise<v.InferOutput<v.ObjectSchema<Entries, undefined>>> {
    const part = join(this.path, 'data');
    const rows = await readRows(part);
    if (rows.length !== 1) throw damagedPartError(part, `it has ${rows.length} rows, where Spark writes one`);
    return parsePart(v.object(entries), rows[0], part);
  }

  /** The stage in the subfolder of this name. */
  inner(name: string): Promise<SparkFolder> {
    return SparkFolder.openStage(join(this.path, name), this.depth + 1);
  }

  /** The stages of a pipeline, in order. */
  async stages(): Promise<SparkFolder[]> {
    const { stageUids } = this.params({ stageUids: v.array(v.string()) });
    const parent = join(this.path, 'stages');
    const listed = new Set(stageUids.length > 0 ? await readdir(parent).catch(throwFileError('read', parent)) : []);
    const stages = [];
    for (const [index, uid] of stageUids.entries()) {
      const name = stageFolderName(index, stageUids.length, uid);
      // A uid is text from the file, such as "../x". It becomes a path only if the listing has it.
      if (!listed.has(name)) throw damagedPartError(parent, `it lacks the stage ${quote(name)}`);
      stages.push(await this.inner(join('stages', name)));
    }
    return stages;
  }

  /** The error for contents that Spark would not have written. */
  damagedError(reason: string): RFormulaError {
    return damagedPartError(this.path, reason);
  }

  /** The error for a sound stage that we cannot run. `predicate` follows the folder's path, as in "has a weightCol". */
  unsupportedError(predicate: string): RFormulaError {
    return new RFormulaError('UNSUPPORTED', `${quotePath(this.path)} ${predicate}.`);
  }

  /** The error for stages of classes that we do not have. Each is this one, or lies inside it. */
  unknownClassError(stages: readonly SparkFolder[] = [this]): RFormulaError {
    const lines = stages.map(({ metadata, path }) => {
      const place = path === this.path ? '' : `, in ${relative(this.path, path)}`;
      return `  ${printable(`${metadata.class.slice(0, MAX_REASON_LENGTH)}${place}`)}\n`;
    });
    return this.unsupportedError(
      `holds ${pluralize(stages.length, 'stage')} that rformula cannot run:\n${lines.join('')}` +
        'Do that work before the data reaches the model, and save the pipeline without it. docs/spark.md lists the stages that run',
    );
  }
}

/** The name of the folder of a pipeline's stage, such as `03_vecAssembler_1f0c`. The index is as wide as the count. */
export function stageFolderName(index: number, count: number, uid: string): string {
  return `${String(index).padStart(String(count).length, '0')}_${uid}`;
}

/** Reads and checks the JSON in a folder's `part-*` files. A seed that a double would round is returned as text. */
export async function readJsonPart<T>(folder: string, schema: v.GenericSchema<unknown, T>): Promise<T> {
  const names = (await readdir(folder).catch(throwFileError('read', folder))).filter((name) =>
    name.startsWith('part-'),
  );
  const texts = await Promise.all(names.map((name) => readFile(join(folder, name), 'utf8'))).catch(
    throwFileError('read', folder),
  );
  const text = texts
    .join('')
    .replace(/([{,]\s*"seed"\s*:\s*)(-?\d+)/g, (all, key, digits) =>
      Number.isSafeInteger(Number(digits)) ? all : `${key}"${digits}"`,
    );
  let json: unknown;
  try {
    // Python writes NaN and the infinities as bare words, which JSON lacks. Strings are matched to pass over them.
    json = JSON.parse(text.replace(/"(?:[^"\\]|\\.)*"|(NaN|-?Infinity)/g, (all, word) => (word ? `"${word}"` : all)));
  } catch {
    throw damagedPartError(folder, names.length === 0 ? 'it has no part file' : 'it is not JSON, or it is cut off');
  }
  return parsePart(schema, json, folder);
}

function parsePart<Schema extends v.GenericSchema>(
  schema: Schema,
  value: unknown,
  path: string,
): v.InferOutput<Schema> {
  const result = v.safeParse(schema, value, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const place = v.getDotPath(issue);
  throw damagedPartError(
    path,
    printable(`${place ? `at ${place}: ` : ''}${issue.message}`.slice(0, MAX_REASON_LENGTH)),
  );
}

function damagedPartError(path: string, reason: string): RFormulaError {
  return new RFormulaError('BAD_FILE', `${quotePath(path)} is not as Spark saves it: ${reason}.`);
}
