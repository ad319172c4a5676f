// The regressions that rformula, glum and R are timed on, their data, and the checks of their answers.
import { ok, strictEqual } from 'node:assert';
import { existsSync, readFileSync } from 'node:fs';
import * as arrow from 'apache-arrow';
import { glm, lm, RFormula } from 'rformula';
import { readTable } from 'rformula/io';
import { cached, cachedPath, dataFile, utf8Vector, WORKLOADS } from './workloads.mjs';

export const FLIGHTS = new URL('../node_modules/vega-datasets/data/flights-3m.parquet', import.meta.url);
/** Airports with this many flights or fewer are left out, since some have no late flight. */
const FEW_FLIGHTS = 2000;
const LATE_MINUTES = 15;

/** Both have a response `y` of 0 and 1. `file` gives the path of an Arrow file with the data. */
export const REGRESSIONS = {
  pairs: { ...WORKLOADS.pairs, file: async (rows) => dataFile('pairs', rows) },
  flights: {
    formula: 'y ~ distance + origin + destination',
    numbers: ['distance'],
    strings: { origin: 0, destination: 0 },
    file: flightsFile,
  },
};

/** Least squares, and logistic regression. */
export const METHODS = { lm, glm: (data, formula) => glm(data, formula, { family: 'binomial' }) };

export const tableIn = (file) => arrow.tableFromIPC(readFileSync(file));

/** Up to three times `rows` real flights, evenly spread, with whether each was late as `y`. */
async function flightsFile(rows) {
  const name = `flights-${rows}.arrow`;
  if (existsSync(cachedPath(name))) return cachedPath(name);
  const table = await readTable(FLIGHTS, { columns: ['delay', 'distance', 'origin', 'destination'] });
  const [delay, distance, origin, destination] = ['delay', 'distance', 'origin', 'destination'].map((column) => [
    ...table.getChild(column),
  ]);
  const [isBusyOrigin, isBusyDestination] = [origin, destination].map((airports) => {
    const counts = new Map();
    for (const airport of airports) counts.set(airport, (counts.get(airport) ?? 0) + 1);
    return (row) => counts.get(airports[row]) > FEW_FLIGHTS;
  });
  const step = Math.ceil(table.numRows / (3 * rows));
  const kept = [...delay.keys()].filter((row) => row % step === 0 && isBusyOrigin(row) && isBusyDestination(row));
  const columns = {
    y: arrow.makeVector(Float64Array.from(kept, (row) => Number(delay[row] > LATE_MINUTES))),
    distance: arrow.makeVector(Float64Array.from(kept, (row) => Number(distance[row]))),
    origin: utf8Vector(kept.length, (at) => origin[kept[at]]),
    destination: utf8Vector(kept.length, (at) => destination[kept[at]]),
  };
  return cached(name, () => arrow.tableToIPC(new arrow.Table(columns), 'file'));
}

/** Checks that a model is at its optimum, where the residuals are orthogonal to every column of the encoded matrix. */
export async function checkOptimum(model, table, formula) {
  const predictions = model.predict(table).getChild('prediction').toArray();
  const encoder = new RFormula({ formula, dialect: 'r' }).fit(table);
  const [products, squares] = [new Float64Array(encoder.numFeatures), new Float64Array(encoder.numFeatures)];
  for await (const { indptr, indices, values, label, rowIndex } of encoder.encodeBatches(table, {
    layout: 'csr',
    reuse: true,
  })) {
    for (let row = 0; row < label.length; row++) {
      for (let cell = indptr[row]; cell < indptr[row + 1]; cell++) {
        products[indices[cell]] += values[cell] * (label[row] - predictions[rowIndex[row]]);
        squares[indices[cell]] += values[cell] ** 2;
      }
    }
  }
  ok(products.every((product, column) => Math.abs(product) < 1e-4 * Math.sqrt(squares[column])));
}

/** Checks that a peer explains as much of the deviance as rformula does, to 1%. glum stops sooner than R. */
export function checkDeviance(method, formula, file, { numRows, deviance }) {
  const own = METHODS[method](tableIn(file), formula).summary();
  strictEqual(numRows, own.numRows);
  const isClose = Math.abs(deviance - own.deviance) < 0.01 * (own.nullDeviance - own.deviance);
  ok(isClose, `The peer's deviance is ${deviance}, and rformula's ${own.deviance}.`);
}
