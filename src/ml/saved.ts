// The envelope of a saved stage: the fields that every `toJSON` starts with.
import type { StageBase } from './stage.js';

/** The newest version of the saved format. test/saved/ keeps files of each version, which must open for ever. */
export const FORMAT_VERSION = 2;
export const FORMAT_NAME = 'rformula';

/**
 * What `toJSON` returns for any stage: the envelope, and then the stage's own `contents`.
 * @param formatVersion is the oldest version that has this kind and these fields, so that older releases read all they can.
 */
export function savedForm(stage: Pick<StageBase, 'kind' | 'uid'>, contents: object, formatVersion = 1): object {
  return { format: FORMAT_NAME, formatVersion, kind: stage.kind, uid: stage.uid, ...contents };
}

/** The saved form of a stage that consists of other stages, as a pipeline does. Its version is at least each of theirs. */
export function savedStages(owner: StageBase, stages: readonly StageBase[], contents?: object, ownVersion = 1): object {
  const saved = stages.map((stage) => stage.toJSON() as { formatVersion: number });
  const version = saved.reduce((newest, { formatVersion }) => Math.max(newest, formatVersion), ownVersion);
  return savedForm(owner, { params: {}, stages: saved, ...contents }, version);
}

/** A number as it is saved. JSON has no infinity, so that becomes text. */
export const savedNumber = (value: number): number | string => (Number.isFinite(value) ? value : String(value));
