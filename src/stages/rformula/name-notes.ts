// The note about two features with one name, such as the column `a_b` beside the level `b` of the column `a`.
import { quote } from '../../errors.js';

/** A wider model is not checked, since building its names would take longer than its fit. */
const MAX_CHECKED_FEATURES = 10_000;

/** Gives a note about the first name that two features share, if any do. */
export function sameNameNotes(model: {
  readonly numFeatures: number;
  readonly featureNames: readonly string[];
}): string[] {
  const seen = new Set<string>();
  const names = model.numFeatures <= MAX_CHECKED_FEATURES ? model.featureNames : [];
  const name = names.find((name) => seen.size === seen.add(name).size);
  return name === undefined
    ? []
    : [`Two features are called ${quote(name)}. Rename a column or a level to tell them apart.`];
}
