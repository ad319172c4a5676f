import type { KernelExports } from './exports.js';

/**
 * The functions that assembly/full.ts exports: the core's, and those for files and models. The notes on `KernelExports` apply.
 */
export type FileExports = KernelExports & {
  // Factorization machines: fm-records.ts, fm-rows.ts and fm-steps.ts.
  packRecords(parameters: number, features: number, paddedFactors: number, records: number): void;
  unpackGradient(gradient: number): void;
  useRows(starts: number, indices: number, values: number, scratch: number): void;
  scoreRows(rows: number, out: number): void;
  accumulateRows(
    rows: number,
    labels: number,
    ids: number,
    logistic: boolean,
    fraction: number,
    salt: number,
    withGradient: boolean,
    totals: number,
  ): void;
  descentStep(
    weights: number,
    gradient: number,
    length: number,
    rows: number,
    rate: number,
    regParam: number,
    totals: number,
  ): void;
  adamStep(
    weights: number,
    gradient: number,
    moments: number,
    length: number,
    rows: number,
    step: number,
    stepSize: number,
    regParam: number,
    totals: number,
  ): void;

  // CSV: csv-rows.ts, csv-cells.ts, csv-block.ts and csv-spelling.ts.
  splitRows(
    scan: number,
    text: number,
    length: number,
    last: boolean,
    maxRows: number,
    cells: number,
    lines: number,
  ): number;
  setErrorTexts(address: number): void;
  countPlainCells(cells: number, width: number, rows: number, integerDigits: number): number;
  blankCells(cells: number, count: number, text: number, length: number): void;
  classifyCells(cells: number, width: number, rows: number, classes: number, counts: number): void;
  classifyNumberCells(
    cells: number,
    width: number,
    rows: number,
    powers: number,
    values: number,
    classes: number,
    counts: number,
  ): number;
  readNumberCells(
    cells: number,
    width: number,
    rows: number,
    mark: number,
    powers: number,
    values: number,
    outcomes: number,
  ): number;
  readTextCells(
    cells: number,
    width: number,
    rows: number,
    escapeByte: number,
    bareNulls: boolean,
    errorNulls: boolean,
    offsets: number,
    bytes: number,
    outcomes: number,
  ): number;
  appendTextCells(
    cells: number,
    width: number,
    rows: number,
    escapeByte: number,
    offsets: number,
    bytes: number,
    capacity: number,
    flags: number,
  ): number;
  classifyTexts(
    offsets: number,
    bytes: number,
    rows: number,
    codes: number,
    classCache: number,
    flags: number,
    counts: number,
  ): void;

  // Spark's linear estimators: cell-sums.ts, packed-rows.ts and logistic-loss.ts.
  usePackedRows(
    dense: number,
    denseWidth: number,
    unitStarts: number,
    unitSlots: number,
    valuedStarts: number,
    valuedSlots: number,
    values: number,
  ): void;
  sumCells(
    rows: number,
    starts: number,
    indices: number,
    values: number,
    weights: number,
    units: number,
    valued: number,
  ): void;
  packWindow(
    first: number,
    count: number,
    starts: number,
    indices: number,
    values: number,
    slots: number,
    shifts: number,
  ): void;
  multiplyPackedRows(first: number, count: number, coefficients: number, intercept: number, out: number): void;
  addPackedRows(first: number, count: number, scales: number, sums: number): number;
  addPackedProducts(count: number, weights: number, products: number, width: number): void;
  logisticSlopes(margins: number, labels: number, weights: number, rows: number, scratch: number): number;

  // Arrow files: lz4.ts and string-views.ts.
  unpackLz4(block: number, length: number, out: number, written: number, capacity: number): number;
  measureViews(views: number, rows: number, validity: number, buffers: number, starts: number, ends: number): number;
  packViews(views: number, rows: number, validity: number, origins: number, offsets: number, bytes: number): void;

  // Parquet: parquet-codes.ts, parquet-dictionary.ts and snappy.ts.
  readRuns(runs: number, count: number, out: number): number;
  sumIfBelow(values: number, count: number, limit: number): number;
  gatherEntries(codes: number, count: number, entries: number, words: number, out: number): void;
  highestInteger(values: number, count: number): number;
  codeIntegers(values: number, count: number, slots: number, entries: number, codes: number): number;
  codeDoubles(values: number, count: number, slots: number, entries: number, codes: number): number;
  packSnappy(bytes: number, length: number, step: number, table: number, out: number): number;

  // Decision trees: trees.ts.
  scoreTrees(
    model: number,
    rows: number,
    starts: number,
    indices: number,
    values: number,
    codes: number,
    leaves: number,
    sums: number,
  ): void;
};
