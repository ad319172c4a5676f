/** Raise it with any change to what a stage saves, and keep a file of each version in test/saved/. */
export const FORMAT_VERSION = 1;
export const FORMAT_NAME = 'rformula';

/** What `toJSON` returns for any stage. */
export function savedForm(stage: { kind: string; uid: string }, contents: object): object {
  return { format: FORMAT_NAME, formatVersion: FORMAT_VERSION, kind: stage.kind, uid: stage.uid, ...contents };
}
