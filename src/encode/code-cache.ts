// These limit the cache's memory: the count of cached cells, and the length of a cached string.
const MAX_CELLS = 1024;
const MAX_LENGTH = 64;

/**
 * Caches the code that a function of one column, such as `factor(hour)`, gives for each cell. Only short strings and
 * 32-bit integers are cached, as those are likely to come again.
 */
export class CodeCache {
  private readonly codes = new Map<unknown, number>();

  constructor(private readonly compute: (cell: unknown) => number) {}

  get(cell: unknown): number {
    // `Object.is` keeps -0 out of the cache, because a `Map` would treat it as 0.
    const isCacheable =
      typeof cell === 'string' ? cell.length <= MAX_LENGTH : typeof cell === 'number' && Object.is(cell | 0, cell);
    return isCacheable ? (this.codes.get(cell) ?? this.computeAndCache(cell)) : this.compute(cell);
  }

  private computeAndCache(cell: unknown): number {
    const code = this.compute(cell);
    // The key is a copy, since a string can be a slice that keeps a much larger one in memory.
    if (this.codes.size < MAX_CELLS) this.codes.set(JSON.parse(JSON.stringify(cell)), code);
    return code;
  }
}
