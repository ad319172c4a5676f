/**
 * The functions that assembly/index.ts exports. Each is documented where it is defined. Addresses are numbers, and
 * returned booleans are 0 or 1. Only the name ties a function to its declaration, so rename both together.
 */
export type KernelExports = {
  memory: { readonly buffer: ArrayBuffer; grow(pages: number): number };
  heapStart(): number;

  // Level tables: lookup.ts, level-table.ts and sort-levels.ts.
  findLevels(table: number, offsets: number, bytes: number, rows: number, codes: number, misses: number): number;
  mapCodes(codes: number, rows: number, byEntry: number, size: number): number;
  resolveMisses(
    table: number,
    offsets: number,
    bytes: number,
    codes: number,
    misses: number,
    count: number,
    adding: boolean,
  ): number;
  fillLevels(table: number, offsets: number, size: number): void;
  rehash(table: number): void;
  countLevels(codes: number, rows: number, counts: number): void;
  sortLevels(offsets: number, bytes: number, counts: number, rows: number, records: number, spare: number): number;
  sortLevelsByCount(records: number, size: number, isDescending: boolean): void;
  copySortedLevels(records: number, size: number, offsets: number, bytes: number, counts: number): void;

  // Invalid rows: validity.ts.
  markNaN(numbers: number, rows: number, invalid: number): number;
  replaceUnknownCodes(codes: number, rows: number, unknownCode: number, invalid: number): number;
  listValidRows(invalid: number, rows: number, valid: number): number;
  compactNumbers(numbers: number, valid: number, count: number): void;
  compactIntegers(integers: number, valid: number, count: number): void;
  fillRowNumbers(first: number, rows: number, out: number): void;

  // The functions of formulas: calendar.ts and math.ts.
  datePartOf(seconds: number, part: number): number;
  dateParts(numbers: number, rows: number, part: number): void;
  daysBefore(year: number, month: number): number;
  logOf(x: number): number;
  logAll(numbers: number, rows: number): void;
  locatePieces(origins: number, pieces: number, terms: number, numbers: number, rows: number, starts: number): void;
  evaluatePieces(table: number, terms: number, numbers: number, rows: number, starts: number, out: number): void;

  // Running a Plan: plan.ts, steps.ts, dense.ts, sparse.ts, vectors.ts and narrow.ts.
  usePlan(words: number, numbers: number, codes: number, cells: number, rowsPerSlot: number): void;
  runSteps(rows: number): void;
  denseRows(firstRow: number, rows: number, tileRows: number, out: number): void;
  denseColumns(firstRow: number, rows: number, columnRows: number, out: number): void;
  sparseRows(
    firstRow: number,
    rows: number,
    tileRows: number,
    tile: number,
    rowEnds: number,
    indices: number,
    values: number,
  ): void;
  rowCapacity(row: number): number;
  vectorRows(
    firstRow: number,
    rows: number,
    capacity: number,
    rowEnds: number,
    indices: number,
    values: number,
  ): number;
  narrowDense(values: number, count: number): void;
  narrowSparse(rows: number, rowEnds: number, indices: number, values: number): number;
};
