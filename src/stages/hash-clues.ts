// Reads the types of a FeatureHasher's columns from the weights of a linear model that follows it. A cell that no
// training row reached has the weight 0, so the cells with a weight tell whether Spark hashed "k", "k=3" or "k=3.0".
import { javaText } from '../columns/java-text.js';
import { sparkBucket } from '../functions/murmur.js';
import type { Clue, SavedModel } from './type-clues.js';

/** In a vector that is fuller than this, too many cells have a weight by chance. */
const MAX_USED_SHARE = 0.05;
/** The categories that are looked for: the whole numbers below this. */
const CATEGORIES_TRIED = 32;

/** Guesses the types of the columns of `hasher`. A lasso sets other weights to 0 too, so nothing is proved. */
export function hashClues({ json: { params } }: SavedModel, after: readonly SavedModel[]): Clue[] {
  const reader = after.find(({ model, json }) => json.weights && model.columnUse.reads[0].name === params.outputCol);
  const rows = reader?.json.weights?.coefficients;
  const size = params.numFeatures;
  if (!size || !Array.isArray(rows) || !rows.every((row) => row?.length === size)) return [];
  const isUsed = (cell: number): boolean => rows.some((row) => row[cell] !== 0);
  let used = 0;
  for (let cell = 0; cell < size; cell++) if (isUsed(cell)) used++;
  if (used === 0 || used > size * MAX_USED_SHARE) return [];
  const hasWeight = (text: string): boolean => isUsed(sparkBucket(text, size));
  const categories = Array.from({ length: CATEGORIES_TRIED }, (_, category) => category);
  return (params.inputCols ?? []).flatMap((name): Clue[] => {
    if (!params.categoricalCols?.includes(name))
      return hasWeight(name) ? [] : [{ name, type: 'string', basis: 'guessed' }];
    const [integers, doubles] = (['integer', 'double'] as const).map(
      (format) => categories.filter((category) => hasWeight(`${name}=${javaText(category, format)}`)).length,
    );
    return integers === doubles ? [] : [{ name, type: integers > doubles ? 'integer' : 'double', basis: 'guessed' }];
  });
}
