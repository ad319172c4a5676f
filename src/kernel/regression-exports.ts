/** The signature of the functions in assembly/regression-weights.ts. */
type Weigh = (rows: number, eta: number, y: number, weights: number, roots: number, scratch: number) => number;

/** The functions for regressions that assembly/full.ts exports. Each is documented where it is defined. */
export type RegressionExports = {
  // regression-tile.ts
  useTile(count: number, values: number, columns: number, termValues: number, termColumns: number): void;
  fillTile(firstRow: number, rows: number, centres: number): void;
  multiplyTile(rows: number, sparseCount: number, coefficients: number, offsets: number, out: number): void;
  scaleTile(rows: number, sparseCount: number, factors: number): void;
  dot(left: number, right: number, rows: number): number;

  // regression-sums.ts
  addResponseProducts(rows: number, sparseCount: number, sums: number): void;
  addCrossProducts(rows: number, sparseCount: number, size: number, square: number, mixed: number): void;
  addToTriangle(rows: number, sparseCount: number, size: number, square: number, scratch: number): void;

  // regression-precise.ts
  addPreciseProducts(rows: number, sparseCount: number, size: number, sums: number): void;

  // triangle.ts
  solveSides(lower: number, start: number, end: number, sides: number): void;

  // regression-weights.ts
  weighLinear: Weigh;
  weighLogistic: Weigh;
  weighPoisson: Weigh;
  greatest(rows: number, values: number, weights: number, sign: number): number;
};
