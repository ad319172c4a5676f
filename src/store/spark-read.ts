// From a folder saved by Spark to our own saved form, which `fromJSON` then checks in full.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import * as v from 'valibot';
import { RFormulaError } from '../errors.js';
import { quotePath } from '../io/sources.js';
import { savedWeights } from '../stages/linear/weights.js';
import { savedForm } from '../ml/saved.js';
import { CLASSES, SPARKR_CLASSIFIER, type SparkKind } from '../spark/classes.js';
import { matrixSchema, vectorSchema } from '../spark/linalg.js';
import { readFormulaModel } from '../stages/rformula/spark-read.js';
import { readJsonPart, SparkFolder, unsupportedClass } from '../spark/folder.js';
import { PACKAGE } from '../spark/types.js';

/** Hears of each stage that is no pipeline, so that a fault in it can be reported with its folder. */
type Check = (json: object, folder: string) => void;

export async function readSparkFolder(folder: string, check: Check): Promise<object> {
  if (existsSync(join(folder, 'rMetadata'))) return readSparkR(folder, check);
  if (existsSync(join(folder, 'metadata'))) return readStage(await SparkFolder.open(folder), check);
  const message = `${quotePath(folder)} is a folder, but not a model saved by Spark: it has no "metadata" or "rMetadata" in it.`;
  throw new RFormulaError('BAD_FILE', message);
}

async function readStage(saved: SparkFolder, check: Check, changes?: object): Promise<object> {
  const kind = (Object.keys(CLASSES) as SparkKind[]).find((known) => CLASSES[known].name === saved.className);
  if (!kind) throw saved.unsupported();
  const stages = [];
  if (kind === 'Pipeline' || kind === 'PipelineModel') {
    for (const stage of await saved.stages()) stages.push(await readStage(stage, check));
    return savedForm({ kind, uid: saved.uid }, { params: {}, stages });
  }
  const { params, ...learned } = await readLearned(kind, saved);
  const all = { ...saved.pick(CLASSES[kind].params), ...params, ...changes };
  const json = savedForm({ kind, uid: saved.uid }, { params: all, ...learned });
  check(json, saved.folder);
  return json;
}

async function readLearned(kind: SparkKind, saved: SparkFolder): Promise<{ params?: object; [part: string]: unknown }> {
  switch (kind) {
    case 'RFormulaModel':
      return readFormulaModel(saved);
    case 'FMClassificationModel':
    case 'FMRegressionModel': {
      const weights = await saved.data({ intercept: v.number(), linear: vectorSchema, factors: matrixSchema });
      return { machine: { ...saved.params({ factorSize: v.number() }), ...weights, objectiveHistory: [] } };
    }
    case 'LinearRegressionModel': {
      const { intercept, coefficients } = await saved.data({ intercept: v.number(), coefficients: vectorSchema });
      return { weights: savedWeights({ coefficients: [coefficients], intercepts: [intercept] }) };
    }
    case 'LogisticRegressionModel': {
      const row = await saved.data({
        interceptVector: vectorSchema,
        coefficientMatrix: matrixSchema,
        isMultinomial: v.boolean(),
      });
      if (row.isMultinomial !== row.interceptVector.length > 1) {
        if (!row.isMultinomial) throw saved.damaged('it is binary, but has several intercepts');
        throw new RFormulaError('UNSUPPORTED', `${quotePath(saved.folder)} is a multinomial model of only one class.`);
      }
      return { weights: savedWeights({ coefficients: row.coefficientMatrix, intercepts: row.interceptVector }) };
    }
    case 'FMClassifier':
    case 'FMRegressor':
      if (saved.pick(['weightCol']).weightCol)
        throw new RFormulaError('UNSUPPORTED', `${quotePath(saved.folder)} has a weightCol, which rformula lacks.`);
      return {};
    default:
      return {};
  }
}

async function readSparkR(folder: string, check: Check): Promise<object> {
  const wrapper = await readJsonPart(join(folder, 'rMetadata'), v.object({ class: v.string() }));
  if (wrapper.class !== `${PACKAGE}.${SPARKR_CLASSIFIER}`) throw unsupportedClass(wrapper.class, folder);
  const pipeline = await SparkFolder.open(join(folder, 'pipeline'));
  // A third stage turns the class into its text, which the formula knows too.
  const [formula, classifier] = await pipeline.stages();
  if (!classifier) throw pipeline.damaged('it has no classifier');
  const stages = [await readStage(formula, check), await readStage(classifier, check, { predictionCol: 'prediction' })];
  return savedForm({ kind: 'FormulaFMClassificationModel', uid: classifier.uid }, { params: {}, stages });
}
