// The envelope of a saved stage: the fields that every `toJSON` starts with.
import type { StageBase } from './stage.js';

/** The newest version of the saved format. test/saved/ keeps files of each version, which must open for ever. */
export const FORMAT_VERSION = 1;
export const FORMAT_NAME = 'rformula';

/** What `toJSON` returns for any stage: the envelope, and then the stage's own `contents`. */
export function savedForm(stage: Pick<StageBase, 'kind' | 'uid'>, contents: object): object {
  return { format: FORMAT_NAME, formatVersion: FORMAT_VERSION, kind: stage.kind, uid: stage.uid, ...contents };
}

/** The saved form of a stage that consists of other stages, as a pipeline does. */
export function savedStages(owner: StageBase, stages: readonly StageBase[]): object {
  return savedForm(owner, { params: {}, stages: stages.map((stage) => stage.toJSON()) });
}
