// From any stage to the files of a folder that Spark loads. Each stage's definition says what its own folder holds.
import type { Stage } from '../ml/stage.js';
import { notForSpark } from '../spark/not-for-spark.js';
import { type Files, filesOf, type SparkStage } from '../spark/stage-files.js';
import { definitionOf } from '../stages/registry.js';

export function sparkFiles(stage: Stage): Promise<Files> {
  return filesOf(toSparkStage(stage));
}

function toSparkStage(stage: Stage): SparkStage {
  const { spark } = definitionOf(stage.kind);
  if (spark === 'none') throw notForSpark(`Spark has no ${stage.kind}`);
  return { className: spark.className, uid: stage.uid, ...spark.write(stage, toSparkStage) };
}
