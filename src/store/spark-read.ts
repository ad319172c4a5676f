// From a folder saved by Spark to our own saved form. Each stage's definition reads its own folder.
import { savedForm } from '../ml/saved.js';
import type { Stage } from '../ml/stage.js';
import { SparkFolder } from '../spark/folder.js';
import { definitionOf, STAGES } from '../stages/registry.js';

/**
 * Returns JSON for `fromJSON`, which checks it in full.
 * @param check is called on each stage that holds no others, so that a fault in one can be reported with its own folder.
 */
export async function readSparkFolder(path: string, check: (json: object, path: string) => void): Promise<object> {
  const unknown: SparkFolder[] = [];
  async function readStage(folder: SparkFolder, newParams?: object): Promise<object> {
    for (const kind of Object.keys(STAGES) as Stage['kind'][]) {
      const { spark } = definitionOf(kind);
      if (spark === 'none' || spark.className !== folder.className) continue;
      const { uid = folder.uid, params, ...fields } = await spark.read(folder, readStage);
      const json = savedForm({ kind, uid }, { params: { ...params, ...newParams }, ...fields });
      if (!fields.stages) check(json, folder.path);
      return json;
    }
    // Reading goes on, so that one error can name all such stages.
    unknown.push(folder);
    return {};
  }
  const root = await SparkFolder.open(path);
  const json = await readStage(root).catch((error) => {
    // A stage that holds an unknown one may fail for the lack of it.
    if (unknown.length === 0) throw error;
    return {};
  });
  if (unknown.length > 0) throw root.unknownClassError(unknown);
  return json;
}
