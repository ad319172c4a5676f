// Restores any stage from JSON. This file checks the envelope, and the stage's definition the rest.
import * as v from 'valibot';
import { quote, RFormulaError } from '../errors.js';
import { FORMAT_NAME, FORMAT_VERSION } from '../ml/saved.js';
import { damagedModelError, parseSaved } from '../ml/saved-stage.js';
import { requireClass, type Stage, type StageClass } from '../ml/stage.js';
import type { RestorersByKind } from '../stages/definition.js';

/** Pipelines nested deeper than this are refused, since they could overflow the stack. */
const MAX_DEPTH = 50;

const formatSchema = v.looseObject({
  format: v.literal(FORMAT_NAME),
  formatVersion: v.pipe(v.number(), v.integer(), v.minValue(1)),
});

const envelopeSchema = v.looseObject({
  kind: v.string(),
  uid: v.string(),
  params: v.custom<object>((params) => typeof params === 'object' && params !== null, 'an object was expected'),
});

/** Restores a stage from parsed JSON with the given definitions, and checks its class if one is expected. */
export function restoreStage(json: unknown, definitions: RestorersByKind, expected?: StageClass<Stage>): Stage {
  const stage = restore(json, definitions, 0);
  return expected === undefined ? stage : requireClass(stage, expected, 'BAD_FILE', 'What was saved');
}

/** Parses the text of a saved stage. */
export function parseSavedText(text: string): unknown {
  try {
    // Some editors put a byte order mark in front.
    return JSON.parse(text.replace(/^\ufeff/, ''));
  } catch (cause) {
    throw new RFormulaError('BAD_FILE', 'This is not a saved rformula model: it is not JSON, or it is cut off.', {
      cause,
    });
  }
}

/** @param depth counts the pipelines around this stage. */
function restore(json: unknown, definitions: RestorersByKind, depth: number): Stage {
  checkFormat(json);
  const saved = parseSaved(envelopeSchema, json, 'the model');
  const { kind, uid, params } = saved;
  if (!Object.hasOwn(definitions, kind))
    throw damagedModelError(`its kind, ${quote(kind)}, is none that this rformula knows`);
  const field = <T>(name: string, schema: v.GenericSchema<unknown, T>): T => parseSaved(schema, saved[name], name);
  const innerStages = (): Stage[] => {
    if (depth > MAX_DEPTH) throw new RFormulaError('LIMIT', `Pipelines are nested more than ${MAX_DEPTH} deep.`);
    return field('stages', v.array(v.unknown())).map((inner) => restore(inner, definitions, depth + 1));
  };
  try {
    return definitions[kind].restore({ uid, params, field, innerStages });
  } catch (cause) {
    // A bad param or formula is here a fault of the file, and not of the caller.
    if (!(cause instanceof RFormulaError) || ['BAD_FILE', 'LIMIT', 'UNSUPPORTED'].includes(cause.code)) throw cause;
    throw damagedModelError(cause.message, cause);
  }
}

/** Throws unless the JSON is ours, and of a version that this release reads. */
function checkFormat(json: unknown): void {
  if (!v.is(formatSchema, json)) {
    const message = `This is not a saved rformula model: it lacks "format": "${FORMAT_NAME}" or a "formatVersion".`;
    throw new RFormulaError('BAD_FILE', message);
  }
  if (json.formatVersion > FORMAT_VERSION) {
    const message = `The model was saved in format version ${json.formatVersion}, and this rformula reads up to version ${FORMAT_VERSION}. Please upgrade rformula.`;
    throw new RFormulaError('UNSUPPORTED', message);
  }
}
