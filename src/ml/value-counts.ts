// Two metrics need all their values before they can be computed: the area under the ROC curve ranks the scores, and
// the baseline's absolute error needs the mean first. This keeps such values, in bounded memory if asked.
//
// Up to `capacity` values are kept exactly. Past that, neighbours are replaced by their mean and their count:
//
//     1 2 3 3 3 3 7 9   becomes   1.5 (twice), 3 (four times), 8 (twice)
//
// No group of unequal values holds more than one part in `GROUPS`, so a metric moves by about that much at the most.

const GROUPS = 2 ** 18;

/** Ascending values, and how often each occurs. */
export interface SortedCounts {
  readonly values: Float64Array;
  readonly counts: Float64Array;
}

/** Collects numbers, none of them NaN, and gives them back in order. */
export class ValueCounts {
  private groups: SortedCounts = { values: new Float64Array(), counts: new Float64Array() };
  private pending = new Float64Array();
  private numPending = 0;
  private total = 0;

  constructor(private readonly capacity: number) {}

  /** Adds a copy of the values. */
  add(values: Float64Array): void {
    if (this.numPending > 0 && this.numPending + values.length > this.capacity) this.merge(this.total / GROUPS);
    const length = this.numPending + values.length;
    if (length > this.pending.length) {
      const grown = new Float64Array(Math.max(length, Math.min(this.capacity, 2 * this.pending.length)));
      grown.set(this.pending.subarray(0, this.numPending));
      this.pending = grown;
    }
    this.pending.set(values, this.numPending);
    this.numPending = length;
    this.total += values.length;
  }

  sorted(): SortedCounts {
    this.merge(0);
    return this.groups;
  }

  /** Merges the pending values into the groups. Unequal values join a group only while it holds at most `maxCount`. */
  private merge(maxCount: number): void {
    const fresh = this.pending.subarray(0, this.numPending).sort();
    const old = this.groups;
    const length = Math.min(fresh.length + old.values.length, maxCount > 0 ? 2 * GROUPS + 1 : Number.POSITIVE_INFINITY);
    const [values, counts] = [new Float64Array(length), new Float64Array(length)];
    let [nextFresh, nextOld, last] = [0, 0, -1];
    while (nextFresh < fresh.length || nextOld < old.values.length) {
      const isOldFirst = nextFresh === fresh.length || old.values[nextOld] < fresh[nextFresh];
      const value = isOldFirst ? old.values[nextOld] : fresh[nextFresh];
      let count = 0;
      for (; nextFresh < fresh.length && fresh[nextFresh] === value; nextFresh++) count++;
      for (; nextOld < old.values.length && old.values[nextOld] === value; nextOld++) count += old.counts[nextOld];
      if (last >= 0 && counts[last] + count <= maxCount) {
        counts[last] += count;
        const share = count / counts[last];
        values[last] = values[last] * (1 - share) + value * share;
      } else {
        values[++last] = value;
        counts[last] = count;
      }
    }
    this.groups = { values: values.subarray(0, last + 1), counts: counts.subarray(0, last + 1) };
    this.numPending = 0;
  }
}
