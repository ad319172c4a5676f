// Turns a stage, described in Spark's terms, into the files of its folder. folder.ts shows their layout.
import { javaText } from '../columns/java-text.js';
import { quote } from '../errors.js';
import { rowAsParquet } from './data-row.js';
import { stageFolderName } from './folder.js';
import { notForSpark } from './not-for-spark.js';
import { isSparkRClass, PACKAGE, type SparkType, structOf } from './types.js';

/** A stage in Spark's terms. */
export interface SparkStage {
  /** Such as `feature.RFormulaModel`. */
  readonly className: string;
  readonly uid: string;
  readonly params: object;
  /** Which of the params are doubles, or arrays of them. Spark refuses `1` for those, and needs `1.0`. */
  readonly doubleParams?: readonly string[];
  /** What the stage has learned: the type and the value of each column of its one row of data. */
  readonly data?: Readonly<Record<string, readonly [SparkType, unknown]>>;
  /** The stages of a pipeline. */
  readonly stages?: readonly SparkStage[];
  /** Any other stages that it holds, by the name of their folder. */
  readonly inner?: Readonly<Record<string, SparkStage>>;
}

/** The contents of each file, by its path within the folder. */
export type Files = [path: string, contents: string | Uint8Array][];

/** The version that our folders claim. Spark 3 and 4 both read what it wrote. */
const SPARK_VERSION = '3.5.0';

/** All the files of a stage and of the stages inside it, with paths that start at `folder`. */
export async function filesOf(stage: SparkStage, folder = '.'): Promise<Files> {
  const { data, stages = [], inner = {} } = stage;
  const files = [metadataFile(stage, folder)];
  if (data) {
    const part = <T>(at: 0 | 1): Record<string, T> =>
      Object.fromEntries(Object.entries(data).map(([name, pair]) => [name, pair[at] as T]));
    files.push([`${folder}/data/part-00000.parquet`, await rowAsParquet(structOf(part(0)), part(1))]);
  }
  for (const [index, each] of stages.entries()) {
    if (isSparkRClass(each.className))
      throw notForSpark("SparkR's classifier cannot be a stage of a pipeline. RFormula and FMClassifier can");
    files.push(...(await filesOf(each, `${folder}/stages/${stageFolderName(index, stages.length, each.uid)}`)));
  }
  for (const [name, each] of Object.entries(inner)) files.push(...(await filesOf(each, `${folder}/${name}`)));
  return files;
}

function metadataFile(
  { className, uid, params, doubleParams = [], stages }: SparkStage,
  folder: string,
): Files[number] {
  const fullName = `${PACKAGE}.${className}`;
  if (isSparkRClass(className))
    return [`${folder}/rMetadata/part-00000`, `${JSON.stringify({ class: fullName, ...params })}\n`];
  if (!/^[\w.-]+$/.test(uid)) throw notForSpark(`the uid ${quote(uid)} cannot name a folder`);
  const head = JSON.stringify({ class: fullName, timestamp: Date.now(), sparkVersion: SPARK_VERSION, uid });
  const paramMap = paramsText(stages ? { stageUids: stages.map((each) => each.uid) } : params, doubleParams);
  return [`${folder}/metadata/part-00000`, `${head.slice(0, -1)},"paramMap":${paramMap},"defaultParamMap":{}}\n`];
}

/** The params as JSON. `JSON.stringify` can write neither `1.0` nor a 64-bit seed. */
function paramsText(params: object, doubleParams: readonly string[]): string {
  const textOf = (name: string, value: unknown): string => {
    if (!doubleParams.includes(name)) return typeof value === 'bigint' ? String(value) : JSON.stringify(value);
    return Array.isArray(value) ? `[${value.map((number) => javaText(number))}]` : javaText(value as number);
  };
  return `{${Object.entries(params).map(([name, value]) => `"${name}":${textOf(name, value)}`)}}`;
}
