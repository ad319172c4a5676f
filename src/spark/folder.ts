/**
 * One stage as Spark saves it. Its folder holds:
 *
 *     metadata/part-*        a line of JSON: the class, the uid and the params
 *     data/*.parquet         one row of what it has learned, if anything
 *     stages/INDEX_UID/      the stages of a pipeline, each such a folder
 */
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as v from 'valibot';
import { printable, quote, RFormulaError } from '../errors.js';
import { failsTo } from '../io/node-files.js';
import { quotePath } from '../io/sources.js';
import { readRows } from './data-row.js';
import { PACKAGE } from './types.js';

const OLDEST_SPARK = 3;
const DEEPEST = 50;
const LONGEST_REASON = 200;

const paramMap = v.record(v.string(), v.unknown());
const metadataSchema = v.object({
  class: v.string(),
  uid: v.string(),
  sparkVersion: v.string(),
  paramMap,
  defaultParamMap: v.optional(paramMap),
});

export class SparkFolder {
  /** Such as `feature.RFormulaModel`. A class from outside Spark ML keeps its whole name. */
  readonly className: string;
  readonly uid: string;

  private constructor(
    readonly folder: string,
    private readonly metadata: v.InferOutput<typeof metadataSchema>,
    private readonly depth: number,
  ) {
    this.className = metadata.class.replace(`${PACKAGE}.`, '');
    this.uid = metadata.uid;
  }

  static async open(folder: string, depth = 0): Promise<SparkFolder> {
    if (depth > DEEPEST) throw new RFormulaError('LIMIT', `Pipelines are nested more than ${DEEPEST} deep.`);
    const metadata = await readJsonPart(join(folder, 'metadata'), metadataSchema);
    if (Number.parseInt(metadata.sparkVersion, 10) < OLDEST_SPARK) {
      const message = `${quotePath(folder)} was saved by Spark ${quote(metadata.sparkVersion)}. Load it and save it again in Spark 3 or later.`;
      throw new RFormulaError('UNSUPPORTED', message);
    }
    return new SparkFolder(folder, metadata, depth);
  }

  /** Those of these params that have a value. */
  pick(names: readonly string[]): Record<string, unknown> {
    const all = { ...this.metadata.defaultParamMap, ...this.metadata.paramMap };
    return Object.fromEntries(Object.entries(all).filter(([name]) => names.includes(name)));
  }

  params<Entries extends v.ObjectEntries>(entries: Entries): v.InferOutput<v.ObjectSchema<Entries, undefined>> {
    return checked(v.object(entries), this.pick(Object.keys(entries)), join(this.folder, 'metadata'));
  }

  async data<Entries extends v.ObjectEntries>(
    entries: Entries,
  ): Promise<v.InferOutput<v.ObjectSchema<Entries, undefined>>> {
    const part = join(this.folder, 'data');
    const rows = await readRows(part);
    if (rows.length !== 1) throw damagedPart(part, `it has ${rows.length} rows, where Spark writes one`);
    return checked(v.object(entries), rows[0], part);
  }

  inner(name: string): Promise<SparkFolder> {
    return SparkFolder.open(join(this.folder, name), this.depth + 1);
  }

  /** A uid is text from the file, so it is looked for in the listing and never made into a path. */
  async stages(): Promise<SparkFolder[]> {
    const { stageUids } = this.params({ stageUids: v.array(v.string()) });
    const folder = join(this.folder, 'stages');
    const listed = new Set(stageUids.length > 0 ? await readdir(folder).catch(failsTo('read', folder)) : []);
    const stages = [];
    for (const [index, uid] of stageUids.entries()) {
      const name = stageName(index, stageUids.length, uid);
      if (!listed.has(name)) throw damagedPart(folder, `it lacks the stage ${quote(name)}`);
      stages.push(await this.inner(join('stages', name)));
    }
    return stages;
  }

  damaged(reason: string): RFormulaError {
    return damagedPart(this.folder, reason);
  }

  unsupported(): RFormulaError {
    return unsupportedClass(this.metadata.class, this.folder);
  }
}

export function stageName(index: number, count: number, uid: string): string {
  return `${String(index).padStart(String(count).length, '0')}_${uid}`;
}

export function unsupportedClass(name: string, folder: string): RFormulaError {
  const message =
    `${quotePath(folder)} holds a stage of the class "${printable(name.slice(0, LONGEST_REASON))}", which rformula cannot run. ` +
    'It runs RFormula, factorization machines, linear and logistic regression models, and pipelines of these.';
  return new RFormulaError('UNSUPPORTED', message);
}

/** A seed that a double would round is given as text. */
export async function readJsonPart<T>(folder: string, schema: v.GenericSchema<unknown, T>): Promise<T> {
  const names = (await readdir(folder).catch(failsTo('read', folder))).filter((name) => name.startsWith('part-'));
  const texts = await Promise.all(names.map((name) => readFile(join(folder, name), 'utf8'))).catch(
    failsTo('read', folder),
  );
  const text = texts
    .join('')
    .replace(/([{,]\s*"seed"\s*:\s*)(-?\d+)/g, (all, key, digits) =>
      Number.isSafeInteger(Number(digits)) ? all : `${key}"${digits}"`,
    );
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw damagedPart(folder, names.length === 0 ? 'it has no part file' : 'it is not JSON, or it is cut off');
  }
  return checked(schema, json, folder);
}

function checked<Schema extends v.GenericSchema>(schema: Schema, value: unknown, part: string): v.InferOutput<Schema> {
  const result = v.safeParse(schema, value, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const path = v.getDotPath(issue);
  throw damagedPart(part, printable(`${path ? `at ${path}: ` : ''}${issue.message}`.slice(0, LONGEST_REASON)));
}

function damagedPart(path: string, reason: string): RFormulaError {
  return new RFormulaError('BAD_FILE', `${quotePath(path)} is not as Spark saves it: ${reason}.`);
}
