// Checks the output of rformula or a peer before it is timed. The expected column sums are computed without the kernel.
import { readFileSync } from 'node:fs';
import { RFormula } from 'rformula';
import { cached, decodeLevels, loadData, WORKLOADS } from './workloads.mjs';

const TOLERANCE = 1e-7;

/** Adds a matrix's column sums to `sums`. */
export function addColumnSums({ layout, values, indices, numCols }, sums = new Float64Array(numCols)) {
  for (let cell = 0; cell < values.length; cell++)
    sums[layout === 'dense' ? cell % numCols : indices[cell]] += values[cell];
  return sums;
}

/** The sum of every column that any coding could give, and the width under Spark's coding and under R's. */
function computeExpected(name, rows) {
  const { formula, strings } = WORKLOADS[name];
  const table = loadData(name, rows);
  const cells = (column) =>
    column in strings ? decodeLevels(table.getChild(column)) : table.getChild(column).toArray();
  const columns = new Map(table.schema.names.map((column) => [column, cells(column)]));
  const levelCounts = new Map(Object.keys(strings).map((column) => [column, new Set(columns.get(column)).size]));
  const expected = { sums: [rows], spark: 0, r: 1 };
  for (const { factors } of new RFormula(formula).fit(table.slice(0, 1000)).terms) {
    const [keys, multipliers] = [true, false].map((isString) =>
      factors.filter((factor) => factor in strings === isString).map((factor) => columns.get(factor)),
    );
    const sums = new Map();
    for (let row = 0; row < rows; row++) {
      const key = keys.reduce((text, column) => text + column[row], '');
      sums.set(key, (sums.get(key) ?? 0) + multipliers.reduce((product, column) => product * column[row], 1));
    }
    const width = (dropped) =>
      factors.reduce((product, factor) => product * (factor in strings ? levelCounts.get(factor) - dropped : 1), 1);
    expected.sums.push(...sums.values(), ...new Array(width(0) - sums.size).fill(0));
    expected.spark += width(factors.length === 1 ? 1 : 0);
    expected.r += width(1);
  }
  // If a formula has a:b but neither a nor b, R's coding starts with the levels of one factor alone.
  for (const column of name === 'user-item' ? levelCounts.keys() : []) {
    const counts = new Map();
    for (const level of columns.get(column)) counts.set(level, (counts.get(level) ?? 0) + 1);
    expected.sums.push(...counts.values());
  }
  // R drops a factor's level only if the term without that factor is in the formula. Here none is.
  if (name === 'user-item') expected.r = expected.spark;
  return expected;
}

/** The path of a cached file with a workload's expected widths and column sums. */
export const expectedFile = (name, rows) =>
  cached(`${name}-${rows}-sums.json`, () => JSON.stringify(computeExpected(name, rows)));

/** Throws unless `output` has a workload's shape and column sums. Under R's coding, an intercept is optional. */
export function checkOutput(name, rows, output) {
  const { spark, r, sums } = JSON.parse(readFileSync(expectedFile(name, rows), 'utf8'));
  checkSums(name, output, { rows, widths: output.coding === 'r' ? [r, r - 1] : [spark], sums });
}

/**
 * Throws unless the shape is right and each column's sum matches a different one of the expected sums. Columns cannot
 * be compared by position, because the programs order and drop them differently.
 */
export function checkSums(name, { numRows, sums }, expected) {
  const { rows, widths } = expected;
  if (numRows !== rows || !widths.includes(sums.length))
    throw new Error(`${name}: ${numRows} x ${sums.length} is not ${rows} x ${widths[0]}`);
  const possible = Float64Array.from(expected.sums).sort();
  let next = 0;
  for (const sum of Float64Array.from(sums).sort()) {
    const slack = TOLERANCE * Math.max(1, Math.abs(sum));
    while (possible[next] < sum - slack) next++;
    if (!(Math.abs(possible[next++] - sum) <= slack)) throw new Error(`${name}: no column should sum to ${sum}`);
  }
}
