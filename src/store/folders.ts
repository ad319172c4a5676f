// Writes a model's folder so that a failure leaves the old model whole, and nothing but a model is replaced.
import { renameSync, rmSync } from 'node:fs';
import { mkdir, readdir, readFile, realpath, stat, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import * as v from 'valibot';
import { RFormulaError } from '../errors.js';
import { throwFileError } from '../io/file-error.js';
import { fileExistsError, temporaryPath, withTemporary } from '../io/node-output.js';
import { followLinks } from '../io/output-path.js';
import { quotePath } from '../io/sources.js';
import { FORMAT_NAME } from '../ml/saved.js';
import { readJsonPart } from '../spark/folder.js';
import type { Files } from '../spark/stage-files.js';

/** The subfolder that marks a saved model: Spark's, and SparkR's. */
const METADATA = ['metadata', 'rMetadata'];
/** The names that a saved model's folder may hold. A folder with any other has the user's own files in it. */
const MODEL_PARTS = [...METADATA, 'data', 'stages', 'pipeline', 'pipelineModel', '.DS_Store'];

/** Writes the files into a temporary folder beside `path`, and then renames that. */
export async function writeModelFolder(path: string, files: Files, overwrite: boolean): Promise<void> {
  const old = await realpath(path).catch(() => undefined);
  if (old !== undefined && !overwrite) throw fileExistsError(path);
  if (old !== undefined && !(await isReplaceable(old).catch(() => false))) {
    const message = `${quotePath(path)} holds something other than a saved model, so it is not replaced. Choose another path.`;
    throw new RFormulaError('FILE_EXISTS', message);
  }
  const target = old ?? (await followLinks(resolve(path)).catch(throwFileError('write', path))).target;
  await withTemporary(target, async (temporary) => {
    await mkdir(temporary);
    for (const [name, contents] of files) {
      await mkdir(dirname(join(temporary, name)), { recursive: true });
      await writeFile(join(temporary, name), contents, { flush: true });
    }
    if (old === undefined) renameSync(temporary, target);
    else swap(temporary, target);
  }).catch(throwFileError('write', path));
}

/** Replaces `target` by `fresh`. It is synchronous, so that Ctrl-C is not handled while neither model is in place. */
function swap(fresh: string, target: string): void {
  const aside = temporaryPath(target);
  renameSync(target, aside);
  try {
    renameSync(fresh, target);
  } catch (error) {
    renameSync(aside, target);
    throw error;
  }
  rmSync(aside, { recursive: true, force: true });
}

/** Whether the path is an empty folder, or a saved model and nothing else. It throws if it cannot tell. */
async function isReplaceable(path: string): Promise<boolean> {
  const stats = await stat(path);
  if (stats.isFile()) return JSON.parse(await readFile(path, 'utf8')).format === FORMAT_NAME;
  const names = await readdir(path);
  const metadata = names.find((name) => METADATA.includes(name));
  if (metadata === undefined) return names.length === 0;
  await readJsonPart(join(path, metadata), v.object({ class: v.string() }));
  return names.every((name) => MODEL_PARTS.includes(name));
}
