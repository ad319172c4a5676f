import * as v from 'valibot';
import { printable, quote, RFormulaError } from '../errors.js';
import { NO_FORMULA_PARAMS } from '../ml/formula-params.js';
import { RFormula } from '../ml/rformula.js';
import { RFormulaModel } from '../ml/rformula-model.js';
import { FORMAT_NAME, FORMAT_VERSION } from '../ml/saved.js';
import { specSchema } from './spec-schema.js';

/** Any estimator or model. Each has a `uid`, and its class's name as `kind`. */
export type Stage = RFormula | RFormulaModel;

/** One of the classes of `Stage`, such as `RFormulaModel`. */
export interface Class<T> {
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

const READERS: Record<Stage['kind'], (saved: Saved) => Stage> = {
  RFormula: ({ uid, params }) => new RFormula({ ...params, uid }),
  RFormulaModel: ({ uid, params, spec }) =>
    RFormulaModel.of(uid, NO_FORMULA_PARAMS.with(params), checked(specSchema, spec, 'spec')),
};

/** Restores any estimator or model from its `toJSON()`, or from that as text. */
export function fromJSON(json: unknown): Stage;
/** Restores a stage, and checks that it is of the expected class. */
export function fromJSON<T extends Stage>(json: unknown, expected: Class<T>): T;
export function fromJSON(json: unknown, expected?: Class<Stage>): Stage {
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

function restore(json: unknown): Stage {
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
    return READERS[saved.kind as Stage['kind']](saved);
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

export function isStage(value: unknown): value is Stage {
  const stage = value as Partial<Stage> | null | undefined;
  return typeof stage?.toJSON === 'function' && Object.hasOwn(READERS, stage.kind ?? '');
}
