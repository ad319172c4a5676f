import * as v from 'valibot';
import { printable, quote, RFormulaError } from '../errors.js';
import { FMClassifier, FMRegressor } from '../stages/fm/estimators.js';
import { FormulaFMClassificationModel } from '../stages/fm/formula-model.js';
import { FMClassificationModel, FMRegressionModel } from '../stages/fm/models.js';
import { DEFAULT_CLASSIFIER_PARAMS, DEFAULT_REGRESSOR_PARAMS, restoreSeed } from '../stages/fm/params.js';
import { DEFAULT_LINEAR_PARAMS } from '../stages/linear/linear-model.js';
import { LogisticRegressionModel, DEFAULT_LOGISTIC_PARAMS } from '../stages/linear/logistic.js';
import { LinearRegressionModel } from '../stages/linear/regression.js';
import { DEFAULT_FORMULA_PARAMS } from '../stages/rformula/params.js';
import { Pipeline, PipelineModel } from '../ml/pipeline.js';
import { RFormula } from '../stages/rformula/estimator.js';
import { RFormulaModel } from '../stages/rformula/model.js';
import { FORMAT_NAME, FORMAT_VERSION } from '../ml/saved.js';
import type { Stage } from '../ml/stage.js';
import { machineSchema } from '../stages/fm/weights-schema.js';
import { specSchema } from '../stages/rformula/spec-schema.js';
import { weightsSchema } from '../stages/linear/weights-schema.js';

/** One of the classes of `Stage`, such as `RFormulaModel`. */
export interface StageClass<T> {
  readonly prototype: T;
  readonly name: string;
}

const LONGEST_REASON = 200;

const envelope = v.looseObject({
  kind: v.string(),
  uid: v.string(),
  params: v.custom<object>((params) => typeof params === 'object' && params !== null, 'an object was expected'),
});

type Saved = v.InferOutput<typeof envelope>;

/** Deeper than this, nested pipelines would overflow the stack. */
const DEEPEST = 50;

const READERS: { [Kind in Stage['kind']]: (saved: Saved, depth: number) => Extract<Stage, { kind: Kind }> } = {
  RFormula: ({ uid, params }) => new RFormula({ ...params, uid }),
  RFormulaModel: ({ uid, params, spec }) =>
    RFormulaModel.of(uid, DEFAULT_FORMULA_PARAMS.with(params), checked(specSchema, spec, 'spec')),
  Pipeline: (saved, depth) => new Pipeline({ uid: saved.uid, stages: stagesOf(saved, depth) }),
  PipelineModel: (saved, depth) => PipelineModel.of(saved.uid, stagesOf(saved, depth)),
  FMClassifier: ({ uid, params }) => new FMClassifier({ ...restoreSeed(params), uid }),
  FMRegressor: ({ uid, params }) => new FMRegressor({ ...restoreSeed(params), uid }),
  FMClassificationModel: ({ uid, params, machine }) =>
    FMClassificationModel.of(
      uid,
      DEFAULT_CLASSIFIER_PARAMS.with(restoreSeed(params)),
      checked(machineSchema, machine, 'machine'),
    ),
  FMRegressionModel: ({ uid, params, machine }) =>
    FMRegressionModel.of(
      uid,
      DEFAULT_REGRESSOR_PARAMS.with(restoreSeed(params)),
      checked(machineSchema, machine, 'machine'),
    ),
  LinearRegressionModel: ({ uid, params, weights }) =>
    LinearRegressionModel.of(uid, DEFAULT_LINEAR_PARAMS.with(params), checked(weightsSchema, weights, 'weights')),
  LogisticRegressionModel: ({ uid, params, weights }) =>
    LogisticRegressionModel.of(uid, DEFAULT_LOGISTIC_PARAMS.with(params), checked(weightsSchema, weights, 'weights')),
  FormulaFMClassificationModel: (saved, depth) => {
    const [formula, classifier] = stagesOf(saved, depth);
    const fits =
      formula?.kind === 'RFormulaModel' &&
      classifier?.kind === 'FMClassificationModel' &&
      formula.numFeatures === classifier.numFeatures;
    if (!fits || formula.labels?.length !== classifier.numClasses)
      throw damaged('its formula and its classifier do not belong together');
    return FormulaFMClassificationModel.of(saved.uid, formula, classifier);
  },
};

function stagesOf({ stages }: Saved, depth: number): Stage[] {
  if (depth > DEEPEST) throw new RFormulaError('LIMIT', `Pipelines are nested more than ${DEEPEST} deep.`);
  return checked(v.array(v.unknown()), stages, 'stages').map((stage) => restore(stage, depth + 1));
}

/** Restores any estimator or model from its `toJSON()`, or from that as text. */
export function fromJSON(json: unknown): Stage;
/** Restores a stage, and checks that it is of the expected class. */
export function fromJSON<T extends Stage>(json: unknown, expected: StageClass<T>): T;
export function fromJSON(json: unknown, expected?: StageClass<Stage>): Stage {
  const stage = restore(typeof json === 'string' ? parseText(json) : json);
  if (expected === undefined || Object.getPrototypeOf(stage) === expected?.prototype) return stage;
  throw new RFormulaError(
    'BAD_FILE',
    `What was saved is of the kind ${stage.kind}, but ${quote(expected?.name)} was expected.`,
  );
}

function parseText(text: string): unknown {
  try {
    return JSON.parse(text.replace(/^\ufeff/, ''));
  } catch (cause) {
    throw new RFormulaError('BAD_FILE', 'This is not a saved rformula model: it is not JSON, or it is cut off.', {
      cause,
    });
  }
}

function restore(json: unknown, depth = 0): Stage {
  if (
    !v.is(
      v.looseObject({ format: v.literal(FORMAT_NAME), formatVersion: v.pipe(v.number(), v.integer(), v.minValue(1)) }),
      json,
    )
  ) {
    throw new RFormulaError(
      'BAD_FILE',
      `This is not a saved rformula model: it lacks "format": "${FORMAT_NAME}" or a "formatVersion".`,
    );
  }
  if (json.formatVersion > FORMAT_VERSION) {
    const message = `The model was saved in format version ${json.formatVersion}, and this rformula reads up to version ${FORMAT_VERSION}. Please upgrade rformula.`;
    throw new RFormulaError('UNSUPPORTED', message);
  }
  const saved = checked(envelope, json, 'the model');
  if (!Object.hasOwn(READERS, saved.kind))
    throw damaged(`its kind, ${quote(saved.kind)}, is none that this rformula knows`);
  try {
    return READERS[saved.kind as Stage['kind']](saved, depth);
  } catch (cause) {
    if (!(cause instanceof RFormulaError) || ['BAD_FILE', 'LIMIT', 'UNSUPPORTED'].includes(cause.code)) throw cause;
    throw damaged(cause.message, cause);
  }
}

function checked<T>(schema: v.GenericSchema<unknown, T>, value: unknown, part: string): T {
  const result = v.safeParse(schema, value, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const path = v.getDotPath(issue);
  throw damaged(printable(`in ${part}${path ? `, at ${path}` : ''}: ${issue.message}`.slice(0, LONGEST_REASON)));
}

function damaged(reason: string, cause?: unknown): RFormulaError {
  return new RFormulaError('BAD_FILE', `The saved model is damaged: ${reason}`, { cause });
}
