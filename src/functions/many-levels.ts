// `hashed` and `lump`, which reduce a column with very many levels to a number of levels that is chosen in advance.
import { checkLevelCount, mergeTallies, orderLevels, type Tally } from '../columns/tally.js';
import { LIMITS } from '../errors.js';
import type { FunctionDefinition } from './arguments.js';
import { asTexts } from './as-texts.js';
import { sparkBucket } from './murmur.js';
import type { StatefulTransform } from './stateful-transform.js';
import { levelsOf, type TextValue } from './values.js';

const OTHER_LEVEL = '__other';

/** `hashed(x, buckets)`, which replaces each value with the bucket of its hash. It learns nothing. */
export const hashed: FunctionDefinition = {
  params: ['x', 'buckets'],
  make(call) {
    // A number hashes as its JavaScript text, so that its bucket is the same in both dialects.
    const x = asTexts(call, 'x', 'spark');
    const buckets = call.requiredCount('buckets', 2, LIMITS.levels);
    let names: readonly string[] | undefined;
    const levels = (): readonly string[] => {
      names ??= Array.from({ length: buckets }, (_, bucket) => String(bucket));
      return names;
    };
    return {
      type: 'string',
      isFactor: true,
      get levels() {
        return levels();
      },
      read(window) {
        const all = levels();
        return x.read(window).map((text) => (text === null ? null : all[sparkBucket(text, buckets)]));
      },
    };
  },
};

/** `lump(x, n)`, which keeps the `n` most frequent levels and merges the rest into `__other`. */
export const lump: FunctionDefinition = {
  params: ['x', 'n'],
  make(call) {
    const x = asTexts(call, 'x');
    const frequent =
      call.learn(mostFrequent(x, call.requiredCount('n', 1, LIMITS.levels - 1), call.call.name, OTHER_LEVEL)) ?? [];
    const kept = new Set(frequent);
    // R's dialect lists the kept levels in the order that `x` declares, in a list or a dictionary, or else alphabetically.
    const sorted = (): string[] =>
      levelsOf(
        { ...x, arrange: x.isFactor && x !== call.context.dictionaryOf(call.node('x')) ? undefined : x.arrange },
        orderLevels({ values: frequent, counts: [] }, 'alphabetAsc'),
      ).filter((level) => kept.has(level));
    return {
      type: 'string',
      isFactor: true,
      levels: [...(call.context.dialect === 'r' ? sorted() : frequent), OTHER_LEVEL],
      read: (window) => x.read(window).map((text) => (text === null || kept.has(text) ? text : OTHER_LEVEL)),
    };
  },
};

/** Creates the transform that learns the `count` most frequent levels of `x`, other than `ignored`. */
export function mostFrequent(
  x: TextValue,
  count: number,
  name: string,
  ignored?: string,
): StatefulTransform<Tally, readonly string[]> {
  const column = x.column ?? name;
  return {
    createAccumulator() {
      const counts = new Map<string, number>();
      return {
        add(window) {
          for (const text of x.read(window))
            if (text !== null && text !== ignored) counts.set(text, (counts.get(text) ?? 0) + 1);
          checkLevelCount(counts.size, column);
        },
        finish: () => ({ values: [...counts.keys()], counts: [...counts.values()] }),
      };
    },
    finalize: (samples) => orderLevels(mergeTallies(samples, column), 'frequencyDesc').slice(0, count),
    isValid: (learned) => learned.every((level) => typeof level === 'string'),
  };
}
