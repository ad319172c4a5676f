const INITIAL_BUCKETS = 64;
/** Unions of fewer members are not cached, since merging them again is faster than a lookup. */
const MIN_CACHED_MEMBERS = 32;

/**
 * Interns sets of columns: each distinct set gets a small integer id. Term expansion works on these ids, so `a:b` and
 * `b:a` compare equal in constant time.
 */
export class ColumnSets {
  /** The id of the empty set. */
  static readonly EMPTY = 0;
  /** The members of each set in ascending order, by the set's id. */
  private readonly members: (readonly number[])[] = [[]];
  private readonly hashes = [0];
  /** A hash table of the ids of the non-empty sets. It is at most half full, and `EMPTY` marks a free bucket. */
  private buckets = new Int32Array(INITIAL_BUCKETS);
  /** A cache of the unions of large sets, by the lower id and then the higher. */
  private readonly unions: Map<number, number>[] = [];
  private readonly byColumn = new Map<string, number>();
  /** A reused buffer for the members of a union. Most unions already exist, and so need no array of their own. */
  private readonly merged: number[] = [];

  /** @param onNewSet Called with the size of each new set. It can throw to stop an expansion that is too large. */
  constructor(private readonly onNewSet: (size: number) => void) {}

  /** The number of sets, including the empty one. */
  get count(): number {
    return this.members.length;
  }

  /** Returns a set's columns in ascending order. Columns are numbered in the order in which `single` first saw them. */
  membersOf(set: number): readonly number[] {
    return this.members[set];
  }

  /** Looks up the set with these members (ascending, and at least one). Returns `EMPTY` if it does not exist. */
  setOf(members: readonly number[]): number {
    return this.buckets[this.bucketOf(members, members.length, hashOf(members, members.length))];
  }

  /** Returns the set that holds only this column. */
  single(column: string): number {
    let set = this.byColumn.get(column);
    if (set === undefined) {
      set = this.intern([this.byColumn.size], 1);
      this.byColumn.set(column, set);
    }
    return set;
  }

  union(a: number, b: number): number {
    const low = Math.min(a, b);
    const high = Math.max(a, b);
    if (low === high || low === ColumnSets.EMPTY) return high;
    const isLarge = this.members[a].length + this.members[b].length >= MIN_CACHED_MEMBERS;
    const known = isLarge ? this.unions[low]?.get(high) : undefined;
    if (known !== undefined) return known;
    const set = this.intern(this.merged, mergeSorted(this.members[a], this.members[b], this.merged));
    if (isLarge) this.unions[low] = (this.unions[low] ?? new Map()).set(high, set);
    return set;
  }

  /** Returns the set of the first `size` members, and creates it if it is new. */
  private intern(members: readonly number[], size: number): number {
    const hash = hashOf(members, size);
    const bucket = this.bucketOf(members, size, hash);
    if (this.buckets[bucket] !== ColumnSets.EMPTY) return this.buckets[bucket];
    const set = this.members.push(members.slice(0, size)) - 1;
    this.hashes.push(hash);
    this.buckets[bucket] = set;
    this.onNewSet(size);
    if (2 * set > this.buckets.length) this.grow();
    return set;
  }

  /** Returns the bucket that holds this set, or the free one where it belongs. */
  private bucketOf(members: readonly number[], size: number, hash: number): number {
    const { buckets, hashes } = this;
    const last = buckets.length - 1;
    for (let bucket = hash & last; ; bucket = (bucket + 1) & last) {
      const set = buckets[bucket];
      if (set === ColumnSets.EMPTY || (hashes[set] === hash && areEqual(this.members[set], members, size)))
        return bucket;
    }
  }

  private grow(): void {
    this.buckets = new Int32Array(2 * this.buckets.length);
    for (let set = 1; set < this.count; set++)
      this.buckets[this.bucketOf(this.members[set], this.members[set].length, this.hashes[set])] = set;
  }
}

function hashOf(members: readonly number[], size: number): number {
  let hash = size;
  for (let at = 0; at < size; at++) {
    hash = Math.imul(hash ^ members[at], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash;
}

function areEqual(known: readonly number[], members: readonly number[], size: number): boolean {
  let at = 0;
  while (at < known.length && known[at] === members[at]) at++;
  return at === size && at === known.length;
}

/** Writes the union of two ascending lists to `out`, and returns its size. */
function mergeSorted(a: readonly number[], b: readonly number[], out: number[]): number {
  let size = 0;
  let j = 0;
  for (let i = 0; i < a.length; i++) {
    const member = a[i];
    while (j < b.length && b[j] < member) out[size++] = b[j++];
    if (j < b.length && b[j] === member) j++;
    out[size++] = member;
  }
  while (j < b.length) out[size++] = b[j++];
  return size;
}
