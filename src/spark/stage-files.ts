// The files of a stage, which saved-stage.ts describes.
import { javaText } from '../columns/java-text.js';
import { quote } from '../errors.js';
import { rowAsParquet } from './data-row.js';
import { notForSpark } from '../stages/rformula/spark-limits.js';
import { stageName } from './folder.js';
import { PACKAGE, type SparkType, structOf } from './types.js';

/** A stage in Spark's terms. */
export interface SparkStage {
  readonly className: string;
  readonly uid: string;
  readonly params: object;
  readonly data?: Readonly<Record<string, readonly [SparkType, unknown]>>;
  readonly stages?: readonly SparkStage[];
  readonly pipelineModel?: SparkStage;
}

/** The contents of each file, by its path within the folder. */
export type Files = [path: string, contents: string | Uint8Array][];

/** Spark 3 and 4 both read what this version wrote. */
const SPARK_VERSION = '3.5.0';
/** Spark refuses `1` for these, and needs `1.0`. */
const DOUBLES = ['regParam', 'miniBatchFraction', 'initStd', 'stepSize', 'tol', 'threshold', 'thresholds'];

export async function filesOf(stage: SparkStage, folder = '.'): Promise<Files> {
  const { className, uid, data, stages, pipelineModel } = stage;
  if (!/^[\w.-]+$/.test(uid)) throw notForSpark(`the uid ${quote(uid)} cannot name a folder`);
  const head = { class: `${PACKAGE}.${className}`, timestamp: Date.now(), sparkVersion: SPARK_VERSION, uid };
  const params = paramsText(stages ? { stageUids: stages.map((inner) => inner.uid) } : stage.params);
  const metadata = `${JSON.stringify(head).slice(0, -1)},"paramMap":${params},"defaultParamMap":{}}`;
  const files = textPart(`${folder}/metadata`, metadata);
  if (data) {
    const part = <T>(at: 0 | 1): Record<string, T> =>
      Object.fromEntries(Object.entries(data).map(([name, pair]) => [name, pair[at] as T]));
    files.push([`${folder}/data/part-00000.parquet`, await rowAsParquet(structOf(part(0)), part(1))]);
  }
  for (const [index, inner] of stages?.entries() ?? [])
    files.push(...(await filesOf(inner, `${folder}/stages/${stageName(index, stages?.length ?? 0, inner.uid)}`)));
  return pipelineModel ? files.concat(await filesOf(pipelineModel, `${folder}/pipelineModel`)) : files;
}

export function textPart(folder: string, line: string): Files {
  return [[`${folder}/part-00000`, `${line}\n`]];
}

function paramsText(params: object): string {
  const textOf = (name: string, value: unknown): string => {
    if (!DOUBLES.includes(name)) return typeof value === 'bigint' ? String(value) : JSON.stringify(value);
    return Array.isArray(value) ? `[${value.map((number) => javaText(number))}]` : javaText(value as number);
  };
  return `{${Object.entries(params).map(([name, value]) => `"${name}":${textOf(name, value)}`)}}`;
}
