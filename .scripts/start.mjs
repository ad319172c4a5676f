// `npm start -- ARGS` is the command line; with no arguments it encodes three million real flights.
import { inRoot } from './run.mjs';

if (process.argv.length === 2) {
  const flights = inRoot('node_modules/vega-datasets/data/flights-3m.parquet');
  process.argv.push('encode', 'delay ~ distance * origin + destination', flights);
}
// npm runs scripts in the package's folder, but paths in ARGS start from the folder in which the user ran npm.
process.chdir(process.env.INIT_CWD ?? '.');
await import('../dist/cli/main.js');
