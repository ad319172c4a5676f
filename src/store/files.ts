// `save` and `load`: any stage, as one JSON file or as a folder of Spark's.
import { readFile, stat } from 'node:fs/promises';
import { BOOLEAN, checkOptions, checkValue, oneOf } from '../encode/option-rules.js';
import { allocate, RFormulaError } from '../errors.js';
import { damagedFileError, GZIP_SIGNATURE, startsWith } from '../io/bytes.js';
import { throwFileError } from '../io/file-error.js';
import { quotePath } from '../io/sources.js';
import { TEXT } from '../ml/params.js';
import { SPARK_TYPES_RULE, type SparkType } from '../ml/spark-types.js';
import type { StageClass } from '../ml/stage.js';
import { STAGE, type Stage } from '../ml/stage.js';
import { definitionsFor } from '../stages/registry-on-demand.js';
import { parseSavedText, restoreStage } from './restore.js';

/** The options of `save`. */
export interface SaveOptions {
  /** Whether what exists is replaced; false by default. A folder replaces only a saved model. */
  overwrite?: boolean;
  /** One JSON file, by default, or a folder that Spark loads. */
  format?: 'json' | 'spark';
}

/** The options of `load`. */
export interface LoadOptions {
  /**
   * The types that some columns had in Spark, which its folders do not record. `Imputer` and `FeatureHasher` treat
   * integers unlike doubles, and the model's `notes` name the columns for which that had to be guessed. What is stated
   * here holds for any data, and is kept when the model is saved.
   */
  sparkTypes?: Readonly<Record<string, SparkType>>;
}

/**
 * Saves an estimator or a model. A name that ends in `.gz` is compressed. A failure leaves what was there before,
 * and nothing partial.
 *
 * @example
 * await save(model, 'model.json');
 * await save(model, 'spark-model', { format: 'spark', overwrite: true });
 */
export async function save(stage: Stage, path: string, options?: SaveOptions): Promise<void> {
  checkValue('What is saved', stage, STAGE);
  checkValue('path', path, TEXT);
  checkOptions(options, { overwrite: BOOLEAN, format: oneOf('json', 'spark') });
  if (options?.format === 'spark') {
    // An estimator is copied first, since a setter could change it while the code below is being imported.
    const saved = 'fit' in stage && stage.toJSON();
    const snapshot = saved ? restoreStage(saved, await definitionsFor(saved)) : stage;
    const [{ sparkFiles }, { writeModelFolder }] = await Promise.all([
      import('./spark-write.js'),
      import('./folders.js'),
    ]);
    return writeModelFolder(path, await sparkFiles(snapshot), options.overwrite ?? false);
  }
  const text = allocate('the model as JSON', () => `${JSON.stringify(stage.toJSON())}\n`);
  const { isGzipPath, writeAtomically } = await import('../io/node-output.js');
  const bytes = isGzipPath(path) ? (await import('node:zlib')).gzipSync(text) : Buffer.from(text);
  await writeAtomically(path, options?.overwrite ?? false, ({ write }) => write(bytes));
}

/**
 * Loads what `save` wrote, or a folder saved by Spark 3 or 4. The result can be of any kind. To call its methods, pass
 * the class that you expect, or narrow it with a test.
 *
 * @example
 * const stage = await load('spark-model');
 * if ('transform' in stage) show(stage.transform(table));
 */
export function load(path: string, options?: LoadOptions): Promise<Stage>;
/**
 * Loads a stage, and checks that it is of the expected class. It throws `BAD_FILE` if it is of another.
 *
 * @example
 * const scored = (await load('spark-model', PipelineModel)).transform(table);
 */
export function load<T extends Stage>(path: string, expected: StageClass<T>, options?: LoadOptions): Promise<T>;
export async function load(
  path: string,
  second?: StageClass<Stage> | LoadOptions,
  third?: LoadOptions,
): Promise<Stage> {
  checkValue('path', path, TEXT);
  const isOptions = typeof second === 'object' && second !== null;
  const [expected, options] = (isOptions ? [undefined, second] : [second, third]) as [StageClass<Stage>?, LoadOptions?];
  checkOptions(options, { sparkTypes: SPARK_TYPES_RULE });
  const isFolder = (await stat(path).catch(throwFileError('read', path))).isDirectory();
  const json = isFolder ? await readFolder(path) : await readJson(path);
  const definitions = await definitionsFor(json);
  const stage = namingPath(path, () => restoreStage(json, definitions, expected));
  if (!isFolder && !options?.sparkTypes) return stage;
  const typed = (await import('../stages/settle-types.js')).withColumnTypes(stage, options?.sparkTypes);
  return typed ? restoreStage(typed, definitions) : stage;
}

async function readFolder(path: string): Promise<object> {
  const [{ readSparkFolder }, { fromJSON }] = await Promise.all([import('./spark-read.js'), import('./from-json.js')]);
  return readSparkFolder(path, (json, innerPath) => namingPath(innerPath, () => fromJSON(json)));
}

async function readJson(path: string): Promise<unknown> {
  const text = await readText(path);
  return namingPath(path, () => parseSavedText(text));
}

/** Reads a file's text, which may be in gzip whatever the file is called. */
async function readText(path: string): Promise<string> {
  const bytes = await readFile(path).catch(throwFileError('read', path));
  const asText = (plain: Buffer): string => allocate('the model as JSON', () => plain.toString());
  if (!startsWith(bytes, GZIP_SIGNATURE)) return asText(bytes);
  const [{ gunzipSync }, { constants }] = await Promise.all([import('node:zlib'), import('node:buffer')]);
  try {
    // The limit is the longest string that the engine can make, so no model that can be parsed exceeds it.
    return asText(gunzipSync(bytes, { maxOutputLength: constants.MAX_STRING_LENGTH }));
  } catch (cause) {
    throw damagedFileError(quotePath(path), 'gzip', cause);
  }
}

/** Runs a step of loading, and puts the path in its errors. */
function namingPath<T>(path: string, step: () => T): T {
  try {
    return step();
  } catch (cause) {
    if (!(cause instanceof RFormulaError)) throw cause;
    throw new RFormulaError(cause.code, `Cannot load ${quotePath(path)}. ${cause.message}`, { cause });
  }
}
