// Computes exact quantiles without sorting all the values. Splines place their knots at them.
import { allocate } from '../errors.js';
import { type CollectedValues, joinValues, valuesIn } from './collected-values.js';

/** Returns R's default (type 7) quantiles, for ascending probabilities. */
export function quantiles(values: CollectedValues, probabilities: readonly number[]): number[] {
  const positions = probabilities.map((probability) => 1 + (values.count - 1) * probability);
  const ranks = [...new Set(positions.flatMap((position) => [Math.floor(position) - 1, Math.ceil(position) - 1]))];
  const found = select(values, ranks);
  return positions.map((position) => {
    const [low, high] = [Math.floor(position), Math.ceil(position)].map((rank) => found.get(rank - 1) as number);
    return low === high ? low : (1 - (position % 1)) * low + (position % 1) * high;
  });
}

const BUCKETS = 2 ** 12;
const MAX_ROUNDS = 4;

/**
 * Finds the values at some ranks, counted from 0. A histogram shows which few buckets hold those ranks, and only those
 * buckets are searched further.
 */
function select(values: CollectedValues, ranks: readonly number[], round = 1): Map<number, number> {
  const [min, max] = values.range;
  if (min === max) return new Map(ranks.map((rank) => [rank, min]));
  const scale = (BUCKETS - 1) / (max - min);
  if (values.count <= BUCKETS || round > MAX_ROUNDS || !Number.isFinite(scale)) {
    const sorted = joinValues(values).sort();
    return new Map(ranks.map((rank) => [rank, sorted[rank]]));
  }
  const counts = new Uint32Array(BUCKETS);
  for (const part of values.parts) countBuckets(part, min, scale, counts);
  const wanted: { bucket: number; below: number; ranks: number[] }[] = [];
  const kept = new Array<Float64Array | undefined>(BUCKETS).fill(undefined);
  for (let bucket = 0, below = 0; bucket < BUCKETS; below += counts[bucket++]) {
    const own = ranks.filter((rank) => rank >= below && rank < below + counts[bucket]);
    if (own.length === 0) continue;
    wanted.push({ bucket, below, ranks: own.map((rank) => rank - below) });
    kept[bucket] = allocate('the values of a column', () => new Float64Array(counts[bucket]));
  }
  for (const part of values.parts) gather(part, min, scale, counts, kept);
  return new Map(
    wanted.flatMap(({ bucket, below, ranks: own }) => {
      const found = select(valuesIn([kept[bucket] as Float64Array]), own, round + 1);
      return [...found].map(([rank, value]) => [rank + below, value]);
    }),
  );
}

function countBuckets(part: Float64Array, min: number, scale: number, counts: Uint32Array): void {
  for (let at = 0; at < part.length; at++) counts[((part[at] - min) * scale) | 0]++;
}

/** Copies each value whose bucket has an array in `kept` into that array. It counts `counts` down as it goes. */
function gather(
  part: Float64Array,
  min: number,
  scale: number,
  counts: Uint32Array,
  kept: readonly (Float64Array | undefined)[],
): void {
  for (let at = 0; at < part.length; at++) {
    const bucket = ((part[at] - min) * scale) | 0;
    const buffer = kept[bucket];
    if (buffer !== undefined) buffer[--counts[bucket]] = part[at];
  }
}
