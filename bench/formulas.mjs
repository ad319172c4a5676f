// The formulas that are timed in dialect `r`, and the check of their output. They are those of formulaic's own
// benchmark, and one with functions.
import { readFileSync } from 'node:fs';
import { checkSums } from './check.mjs';
import { cached, decodeLevels, FORMULA_COLUMNS, loadData } from './workloads.mjs';

const WITH_FUNCTIONS = 'log(abs(a)) + scale(b) + bs(c, df = 5)';

/**
 * Each formula with the widths that its matrix may have. `A:B:C:D` has two, because formulaic drops a redundant column
 * that R keeps.
 */
export const FORMULAS = {
  a: [2],
  A: [3],
  'a+A': [4],
  'a:A': [4],
  'A+B': [5],
  'a:A:B': [10],
  'A:B:C:D': [82, 81],
  'a*b*A*B': [36],
  'a*b*c*A*B*C': [216],
  [WITH_FUNCTIONS]: [8],
};

const total = (numbers) => numbers.reduce((sum, number) => sum + number, 0);
const subsets = (items) => items.reduce((all, item) => all.flatMap((set) => [set, [...set, item]]), [[]]);

/**
 * The sums of all columns that a coding could give: each product of some of the formula's numbers, over the rows of
 * each combination of some of its levels.
 */
function productSums(formula, table) {
  const { numbers, strings } = FORMULA_COLUMNS;
  const used = (names) => names.filter((name) => formula.includes(name));
  const products = subsets(used(numbers)).map((names) =>
    names
      .map((name) => table.getChild(name).toArray())
      .reduce((product, cells) => product.map((x, row) => x * cells[row]), new Float64Array(table.numRows).fill(1)),
  );
  const keys = subsets(used(Object.keys(strings)).map((name) => decodeLevels(table.getChild(name)))).map((columns) =>
    Array.from({ length: table.numRows }, (_, row) => columns.reduce((text, cells) => text + cells[row], '')),
  );
  return keys.flatMap((texts) =>
    products.flatMap((product) => {
      const sums = new Map();
      for (const [row, key] of texts.entries()) sums.set(key, (sums.get(key) ?? 0) + product[row]);
      return [...sums.values()];
    }),
  );
}

/** The column sums of `WITH_FUNCTIONS`. The B-splines are computed by the Cox-de Boor recursion. */
function functionSums(table) {
  const sorted = table.getChild('c').toArray().toSorted();
  const quantile = (share) => {
    const at = share * (sorted.length - 1);
    return sorted[Math.floor(at)] + (at % 1) * (sorted[Math.ceil(at)] - sorted[Math.floor(at)]);
  };
  const knots = [0, 0, 0, 0, 1 / 3, 2 / 3, 1, 1, 1, 1].map(quantile);
  const ramp = (x, from, to) => (knots[from] === knots[to] ? 0 : (x - knots[from]) / (knots[to] - knots[from]));
  const spline = (x, at, degree) =>
    degree === 0
      ? Number(knots[at] <= x && (x < knots[at + 1] || (at === 5 && x === knots[6])))
      : ramp(x, at, at + degree) * spline(x, at, degree - 1) +
        ramp(x, at + degree + 1, at + 1) * spline(x, at + 1, degree - 1);
  const logs = table
    .getChild('a')
    .toArray()
    .map((x) => Math.log(Math.abs(x)));
  return [table.numRows, total(logs), 0, ...[1, 2, 3, 4, 5].map((at) => total(sorted.map((x) => spline(x, at, 3))))];
}

/** The path of a cached file with the possible column sums of each formula. */
export const formulaSumsFile = (rows) =>
  cached(`formulas-${rows}-sums.json`, () => {
    const table = loadData('formulas', rows);
    const sumsOf = (formula) => (formula === WITH_FUNCTIONS ? functionSums(table) : productSums(formula, table));
    return JSON.stringify(Object.fromEntries(Object.keys(FORMULAS).map((formula) => [formula, sumsOf(formula)])));
  });

/** Throws unless `output` has the formula's shape and column sums. */
export function checkFormula(formula, rows, output) {
  const sums = JSON.parse(readFileSync(formulaSumsFile(rows), 'utf8'))[formula];
  checkSums(formula, output, { rows, widths: FORMULAS[formula], sums });
}
