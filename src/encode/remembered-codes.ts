/** These bound the memory that one call's codes take. */
const MAX_CELLS = 1024;
const MAX_LENGTH = 64;

/** The codes that a call of one column, such as `factor(hour)`, gives for cells. Those that may come again are kept. */
export class RememberedCodes {
  private readonly codes = new Map<unknown, number>();

  constructor(private readonly compute: (cell: unknown) => number) {}

  get(cell: unknown): number {
    // A `Map` would take -0 for 0, so that is no small integer here.
    const isKept =
      typeof cell === 'string' ? cell.length <= MAX_LENGTH : typeof cell === 'number' && Object.is(cell | 0, cell);
    return isKept ? (this.codes.get(cell) ?? this.remember(cell)) : this.compute(cell);
  }

  private remember(cell: unknown): number {
    const code = this.compute(cell);
    // The key is a copy, since a string can be a slice that keeps a much larger one in memory.
    if (this.codes.size < MAX_CELLS) this.codes.set(JSON.parse(JSON.stringify(cell)), code);
    return code;
  }
}
