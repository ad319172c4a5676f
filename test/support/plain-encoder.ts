// The reference encoder: Spark's encoding, written a row and a cell at a time with no regard for speed. Tests compare
// the kernel with it.

const isMissing = (value) => value === null || value === undefined;
const byBytes = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));

function levelsOf(values, order) {
  const counts = new Map();
  for (const value of values) if (!isMissing(value)) counts.set(value, (counts.get(value) ?? 0) + 1);
  const levels = [...counts.keys()].sort(byBytes);
  if (order === 'alphabetAsc') return levels;
  if (order === 'alphabetDesc') return levels.reverse();
  return levels.sort((a, b) => (counts.get(a) - counts.get(b)) * (order === 'frequencyAsc' ? 1 : -1));
}

/**
 * Fits on `rows`, and returns a function that encodes new rows. That gives what `contentsOf` gives for a matrix, or `{
 * refusedRow }` if a row is an error. `types` has each column's type, and `terms` has each term's column names.
 */
export function fitPlainly(rows, { types, terms, hasIntercept, response, handleInvalid, stringIndexerOrderType }) {
  const keep = handleInvalid === 'keep';
  const names = [...new Set(terms.flat())];
  const levels = {};
  let counted = rows;
  for (const name of names.filter((other) => types[other] === 'string').sort()) {
    levels[name] = levelsOf(
      counted.map((row) => row[name]),
      stringIndexerOrderType,
    );
    if (handleInvalid === 'skip') counted = counted.filter((row) => !isMissing(row[name]));
  }
  const sizeOf = (name) => rows.find((row) => row[name])[name].length;
  const standsAlone = (name) => terms.some((term) => term.length === 1 && term[0] === name);
  const isInvalid = (row, name) =>
    isMissing(row[name]) ||
    (levels[name] ? !levels[name].includes(row[name]) : standsAlone(name) && Number.isNaN(row[name]));
  const hasValidFeatures = (row) => !names.some((name) => isInvalid(row, name));
  const labelRows = handleInvalid === 'skip' ? rows.filter(hasValidFeatures) : rows;
  const classes =
    types[response] === 'string' &&
    levelsOf(
      labelRows.map((row) => row[response]),
      'frequencyDesc',
    );
  const keepsAll = hasIntercept ? undefined : terms.find((term) => term.length === 1 && levels[term[0]]);

  // Null stands for a cell of a level that the row does not have: it stays 0 whatever multiplies it.
  function cellsOf(row, name, term) {
    if (types[name] === 'vector') return row[name] ?? new Array(sizeOf(name)).fill(Number.NaN);
    if (!levels[name]) return [Number(row[name] ?? Number.NaN)];
    const cells = levels[name].map((level) => (level === row[name] ? 1 : null));
    if (keep) cells.push(cells.includes(1) ? null : 1);
    return term.length === 1 && term !== keepsAll ? cells.slice(0, -1) : cells;
  }

  const featuresOf = (row) =>
    terms.flatMap((term) =>
      term
        .map((name) => cellsOf(row, name, term))
        .reduceRight((right, left) => left.flatMap((a) => right.map((b) => (a === null || b === null ? null : a * b))))
        .map((cell) => (cell ?? 0) + 0),
    );

  function labelOf(row) {
    if (!classes) return row[response] ?? Number.NaN;
    return classes.includes(row[response]) ? classes.indexOf(row[response]) : classes.length;
  }

  return (newRows) => {
    const isValid = (row) => keep || (hasValidFeatures(row) && (!classes || classes.includes(row[response])));
    const rowIndex = [...newRows.keys()].filter((index) => isValid(newRows[index]));
    if (handleInvalid === 'error' && rowIndex.length < newRows.length)
      return { refusedRow: newRows.findIndex((row) => !isValid(row)) };
    return {
      rows: rowIndex.map((index) => featuresOf(newRows[index])),
      rowIndex,
      label: rowIndex.map((index) => labelOf(newRows[index])),
    };
  };
}
