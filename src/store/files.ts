import { readFile, stat } from 'node:fs/promises';
import { BOOLEAN, checkOptions, checkValue, oneOf, rule } from '../encode/options.js';
import { allocate, RFormulaError } from '../errors.js';
import { failsTo } from '../io/node-files.js';
import { writeAtomically } from '../io/node-output.js';
import { quotePath } from '../io/sources.js';
import { TEXT } from '../ml/params.js';
import { isStage, type Stage } from '../ml/stage.js';
import { type StageClass, fromJSON } from './from-json.js';

export interface SaveOptions {
  /** Whether what exists is replaced; false by default. A folder replaces only a saved model. */
  overwrite?: boolean;
  /** One JSON file, by default, or a folder that Spark loads. */
  format?: 'json' | 'spark';
}

/** Saves an estimator or a model. A failure leaves what was there before, and nothing partial. */
export async function save(stage: Stage, path: string, options?: SaveOptions): Promise<void> {
  checkValue('What is saved', stage, rule('an estimator or a model', isStage));
  checkValue('path', path, TEXT);
  checkOptions(options, { overwrite: BOOLEAN, format: oneOf('json', 'spark') });
  if (options?.format === 'spark') {
    // An estimator is saved as it is now, whatever its setters do while Spark's format loads.
    const now = 'fit' in stage ? fromJSON(stage.toJSON()) : stage;
    const [{ sparkFiles }, { writeModelFolder }] = await Promise.all([
      import('./spark-write.js'),
      import('./folders.js'),
    ]);
    return writeModelFolder(path, await sparkFiles(now), options.overwrite ?? false);
  }
  const text = allocate('the model as JSON', () => `${JSON.stringify(stage.toJSON())}\n`);
  await writeAtomically(path, options?.overwrite ?? false, (file) =>
    file.writeFile(text).catch(failsTo('write', path)),
  );
}

/** Loads what `save` wrote, or a folder saved by Spark 3 or 4. */
export function load(path: string): Promise<Stage>;
/** Loads a stage, and checks that it is of the expected class. */
export function load<T extends Stage>(path: string, expected: StageClass<T>): Promise<T>;
export async function load(path: string, expected?: StageClass<Stage>): Promise<Stage> {
  checkValue('path', path, TEXT);
  const isFolder = (await stat(path).catch(failsTo('read', path))).isDirectory();
  const json = isFolder
    ? await (await import('./spark-read.js')).readSparkFolder(path, restore)
    : await readFile(path, 'utf8').catch(failsTo('read', path));
  return restore(json, path, expected);
}

function restore(json: unknown, path: string, expected?: StageClass<Stage>): Stage {
  try {
    return expected ? fromJSON(json, expected) : fromJSON(json);
  } catch (cause) {
    if (!(cause instanceof RFormulaError)) throw cause;
    throw new RFormulaError(cause.code, `Cannot load ${quotePath(path)}. ${cause.message}`, { cause });
  }
}
