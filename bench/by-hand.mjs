// The baseline in plain JavaScript: what a user would write for each workload, by decoding the strings, looking them up
// in a Map, and looping over the rows.
import { WORKLOADS } from './workloads.mjs';

const decoder = new TextDecoder();

/** Codes a string column by falling frequency, and returns each row's code and the number of levels. */
function indexStrings(table, name) {
  const [{ values, valueOffsets, length }] = table.getChild(name).data;
  const strings = new Array(length);
  const counts = new Map();
  for (let row = 0; row < length; row++) {
    const text = decoder.decode(values.subarray(valueOffsets[row], valueOffsets[row + 1]));
    strings[row] = text;
    counts.set(text, (counts.get(text) ?? 0) + 1);
  }
  const levels = [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a) || (a < b ? -1 : 1));
  const byLevel = new Map(levels.map((level, code) => [level, code]));
  const codes = new Int32Array(length);
  for (let row = 0; row < length; row++) codes[row] = byLevel.get(strings[row]);
  return { codes, count: levels.length };
}

/** A workload's input columns, as `[numeric arrays, indexed string columns]`. */
function columnsOf(table, name) {
  const { numbers, strings } = WORKLOADS[name];
  return [
    numbers.map((column) => table.getChild(column).toArray()),
    Object.keys(strings).map((column) => indexStrings(table, column)),
  ];
}

function dense(numRows, numCols, out) {
  return { layout: 'dense', numRows, numCols, values: out?.values.fill(0) ?? new Float64Array(numRows * numCols) };
}

function sparse(numRows, numCols, perRow, out) {
  const cells = numRows * perRow;
  const indptr = out?.indptr ?? new Int32Array(numRows + 1);
  return {
    layout: 'csr',
    numRows,
    numCols,
    indptr,
    indices: out?.indices ?? new Int32Array(cells),
    values: out?.values ?? new Float64Array(cells),
  };
}

function pairs(table, out) {
  const [x, strings] = columnsOf(table, 'pairs');
  const matrix = dense(table.numRows, 36 + strings[0].count + strings[1].count - 2, out);
  const { values, numRows } = matrix;
  for (let row = 0, at = 0; row < numRows; row++) {
    for (let i = 0; i < x.length; i++) values[at++] = x[i][row];
    for (let i = 0; i < x.length; i++) for (let j = i + 1; j < x.length; j++) values[at++] = x[i][row] * x[j][row];
    for (const { codes, count } of strings) {
      if (codes[row] < count - 1) values[at + codes[row]] = 1;
      at += count - 1;
    }
  }
  return matrix;
}

function crossed(table, out) {
  const [[x1, x2], [s, t]] = columnsOf(table, 'crossed');
  const matrix = dense(table.numRows, 4 * (1 + s.count) * (1 + t.count) - 3, out);
  const { values, numRows } = matrix;
  const products = new Float64Array(4).fill(1);
  for (let row = 0, at = 0; row < numRows; row++) {
    products[1] = values[at++] = x1[row];
    products[2] = values[at++] = x2[row];
    products[3] = values[at++] = x1[row] * x2[row];
    for (const { codes, count } of [s, t]) {
      if (codes[row] < count - 1) values[at + codes[row]] = 1;
      at += count - 1;
      for (let i = 1; i < 4; i++, at += count) values[at + codes[row]] = products[i];
    }
    for (let i = 0; i < 4; i++, at += s.count * t.count)
      values[at + s.codes[row] * t.count + t.codes[row]] = products[i];
  }
  return matrix;
}

function clicks(table, out) {
  const [x, strings] = columnsOf(table, 'clicks');
  const matrix = sparse(
    table.numRows,
    strings.reduce((width, { count }) => width + count - 1, x.length),
    x.length + strings.length,
    out,
  );
  const { indptr, indices, values, numRows } = matrix;
  for (let row = 0, at = 0; row < numRows; row++) {
    let column = 0;
    for (; column < x.length; column++) {
      indices[at] = column;
      values[at++] = x[column][row];
    }
    for (const { codes, count } of strings) {
      if (codes[row] < count - 1) {
        indices[at] = column + codes[row];
        values[at++] = 1;
      }
      column += count - 1;
    }
    indptr[row + 1] = at;
  }
  return matrix;
}

function userItem(table, out) {
  const [[x1], [user, item]] = columnsOf(table, 'user-item');
  const matrix = sparse(table.numRows, user.count * (item.count + 1), 2, out);
  const { indptr, indices, values, numRows } = matrix;
  for (let row = 0, at = 0; row < numRows; row++) {
    indices[at] = user.codes[row] * item.count + item.codes[row];
    values[at++] = 1;
    indices[at] = user.count * item.count + user.codes[row];
    values[at++] = x1[row];
    indptr[row + 1] = at;
  }
  return matrix;
}

/** An encoder for each workload. It takes a table and, optionally, its own earlier result, whose buffers it reuses. */
export const BY_HAND = { pairs, crossed, clicks, 'user-item': userItem };
