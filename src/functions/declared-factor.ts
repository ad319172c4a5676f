// The factor that an Arrow dictionary declares, as R's factors, pandas' Categorical and polars' Enum do.
import { POLYNOMIAL } from './contrasts.js';
import { levelsOf, type TextValue } from './values.js';

/**
 * Turns the texts of a dictionary column into a factor whose levels are `entries`, in their order. Values that no
 * dictionary lists, from batches that are not dictionaries, follow in their usual order.
 */
export function declaredFactor(texts: TextValue, isOrdered: boolean, entries: Iterable<string> = []): TextValue {
  return {
    ...texts,
    isFactor: true,
    isDeclared: true,
    isOrdered,
    contrast: isOrdered ? POLYNOMIAL : undefined,
    arrange: (seen) => [...new Set([...entries, ...levelsOf(texts, seen)])],
  };
}
