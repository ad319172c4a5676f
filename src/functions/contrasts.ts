// R's contrasts: the ways to code a factor of n levels in n - 1 columns. src/fit/term-coding.ts decides where they
// apply.

/** The supported contrasts, named as R's `contr.*` functions are. */
export const CONTRAST_KINDS = ['treatment', 'SAS', 'sum', 'helmert', 'poly'] as const;

/** The contrasts chosen for a factor. Saved in the Spec. */
export interface Contrast {
  readonly kind: (typeof CONTRAST_KINDS)[number];
  /** The level that treatment contrasts leave out, from 0. By default it is the first. */
  readonly base?: number;
  /**
   * Whether columns are named by level number instead of by level, as in R when `C()` gets a function like `contr.SAS`.
   */
  readonly isNumbered?: true;
}

/** The default contrasts: one indicator column for each level but the first. */
export const TREATMENT: Contrast = { kind: 'treatment' };
/** The default contrasts of an ordered factor. */
export const POLYNOMIAL: Contrast = { kind: 'poly' };
/** The most levels that polynomial contrasts can have. The limit is R's. */
export const MAX_POLYNOMIAL_LEVELS = 95;

/** Returns the level that has no column, for contrasts that are one-hot in the other levels. Otherwise undefined. */
export function baseOf({ kind, base = 0 }: Contrast, levels: number): number | undefined {
  return kind === 'treatment' ? base : kind === 'SAS' ? levels - 1 : undefined;
}

/** Returns the suffix that R appends to the factor's name for each column. */
export function contrastNames(contrast: Contrast, levels: readonly string[]): string[] {
  const numbers = levels.map((_, level) => String(level + 1));
  const base = baseOf(contrast, levels.length);
  if (base !== undefined) return (contrast.isNumbered ? numbers : levels).toSpliced(base, 1);
  return numbers
    .slice(0, -1)
    .map((number, at) => (contrast.kind === 'poly' ? (['.L', '.Q', '.C'][at] ?? `^${number}`) : number));
}

/** Writes one column of a contrast matrix, for rows with these level codes. */
export type ContrastColumn = (codes: Int32Array, out: Float64Array, rows: number) => void;

/** Returns a writer for each column of sum, Helmert or polynomial contrasts, which have no base level. */
export function contrastColumns({ kind }: Contrast, levels: number): ContrastColumn[] {
  if (kind === 'poly') {
    return orthogonalColumns(levels).map((weights) => (codes, out, rows) => {
      for (let row = 0; row < rows; row++) out[row] = weights[codes[row]];
    });
  }
  return Array.from(
    { length: levels - 1 },
    (_, column): ContrastColumn =>
      kind === 'sum'
        ? (codes, out, rows) => {
            for (let row = 0; row < rows; row++) out[row] = +(codes[row] === column) - +(codes[row] === levels - 1);
          }
        : (codes, out, rows) => {
            for (let row = 0; row < rows; row++)
              out[row] = +(codes[row] === column + 1) * (column + 1) - +(codes[row] <= column);
          },
  );
}

/** Returns the orthonormal polynomials of degree 1 and up over equally spaced levels, by Gram-Schmidt. */
function orthogonalColumns(levels: number): Float64Array[] {
  const dot = (a: Float64Array, b: Float64Array): number => a.reduce((sum, value, at) => sum + value * b[at], 0);
  const columns = [new Float64Array(levels).fill(1 / Math.sqrt(levels))];
  while (columns.length < levels) {
    let next = columns[columns.length - 1].map((value, level) => value * (level - (levels - 1) / 2));
    // An odd polynomial is already orthogonal to every even one. Skipping those keeps its middle value exactly 0.
    for (const earlier of columns.filter((_, degree) => degree % 2 === columns.length % 2).reverse()) {
      const overlap = dot(next, earlier);
      next = next.map((value, level) => value - overlap * earlier[level]);
    }
    const length = Math.sqrt(dot(next, next));
    columns.push(next.map((value) => value / length));
  }
  return columns.slice(1);
}
