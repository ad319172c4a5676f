// Times encoding and predicting one row at a time. Each sample covers a thousand rows.
import { deepStrictEqual } from 'node:assert';
import { fmClassifier, RFormula } from 'rformula';
import { loadData, WORKLOADS } from '../workloads.mjs';

const ROWS = 1000;
const PLAIN = `y ~ ${WORKLOADS.pairs.numbers.join(' + ')} + s + t`;
/** Half of its ten columns go through a function. */
const WITH_FUNCTIONS = 'y ~ log(price) + scale(x2) + scale(x3) + x4 + x5 + x6 + x7 + factor(hour) + lump(s, 8) + t';
const WITHOUT_FUNCTIONS = 'y ~ price + x2 + x3 + x4 + x5 + x6 + x7 + hour + s + t';

/** Rows as a service gets them: parsed from JSON. */
function rowsOf(change = (row) => row) {
  const columns = loadData('pairs', ROWS, 'arrays');
  const objects = columns.y.map((_, row) =>
    Object.fromEntries(Object.entries(columns).map(([name, cells]) => [name, cells[row]])),
  );
  return JSON.parse(JSON.stringify(objects.map(change)));
}

/** Rows with a positive number to take the log of, and an integer to make levels of. */
const salesRows = () => rowsOf(({ x1, x8, ...rest }, row) => ({ ...rest, price: Math.exp(x1), hour: row % 24 }));

/** Rows and a model fitted on them. By default the formula has ten columns: eight numbers and two strings. */
export function scoring(formula = PLAIN, rows = rowsOf()) {
  return { rows, model: new RFormula(formula).fit(rows) };
}

/** A row encoder for the `PLAIN` formula in plain JavaScript, as the baseline for `encodeRow`. */
function byHand(model) {
  const [s, t] = ['s', 't'].map((name) => new Map(model.levels(name).map((level, code) => [level, code])));
  return (row, out) => {
    out.fill(0);
    out[0] = row.x1;
    out[1] = row.x2;
    out[2] = row.x3;
    out[3] = row.x4;
    out[4] = row.x5;
    out[5] = row.x6;
    out[6] = row.x7;
    out[7] = row.x8;
    const codeS = s.get(row.s);
    const codeT = t.get(row.t);
    if (codeS < s.size - 1) out[8 + codeS] = 1;
    if (codeT < t.size - 1) out[7 + s.size + codeT] = 1;
    return out;
  };
}

function encodeCase({ rows, model }, encode = (row, out) => model.encodeRow(row, out)) {
  const out = new Float64Array(model.numFeatures);
  for (const row of rows) deepStrictEqual(encode(row, out), model.encode([row]).values);
  return () => {
    for (const row of rows) encode(row, out);
  };
}

function predictCase(formula, rows) {
  const model = fmClassifier(rows, formula, { maxIter: 5, stepSize: 0.01 });
  deepStrictEqual(
    rows.map((row) => model.predictRow(row).prediction),
    [...model.predict(rows).getChild('prediction')],
  );
  return () => {
    for (const row of rows) model.predictRow(row);
  };
}

export default {
  'row/encodeRow': () => encodeCase(scoring()),
  'row/by hand': () => {
    const fitted = scoring();
    return encodeCase(fitted, byHand(fitted.model));
  },
  'row/with functions': () => encodeCase(scoring(WITH_FUNCTIONS, salesRows())),
  'row/the same columns without': () => encodeCase(scoring(WITHOUT_FUNCTIONS, salesRows())),
  'row/predictRow': () => predictCase(PLAIN, rowsOf()),
  'row/predictRow with functions': () => predictCase(WITH_FUNCTIONS, salesRows()),
};
