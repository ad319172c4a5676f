// The notes of a model that consists of other models, as a pipeline does.
import type { ModelBase } from './stage.js';

/** Lists the notes of all these models, in order and each once. */
export function notesOf(models: readonly Pick<ModelBase, 'kind' | 'notes'>[]): readonly string[] {
  return Object.freeze([...new Set(models.flatMap(({ notes = [] }) => notes))]);
}
