// The readers that only the library's bundle for Node has. Every other bundle has node-tables.ts instead.
import { duckDBBatches, duckDBTable } from './duckdb/results.js';
import { plainCell } from './duckdb/values.js';
import type { NodeTables } from './library-table.js';
import { acceptIn } from './other-arrow.js';
import { polarsTable } from './polars.js';

/** Returns a `require` for this package. It is not imported, so that the bundle also loads on hosts that are not Node. */
const nodeRequire = (): NodeJS.Require | undefined =>
  globalThis.process?.getBuiltinModule?.('node:module').createRequire(import.meta.url);

type LoadedExports = () => Parameters<typeof acceptIn>[0] | undefined;
let commonJS: LoadedExports | undefined;

/** Returns a function that gives Arrow's CommonJS exports once the program has loaded them. It never loads them. */
function findCommonJS(): LoadedExports {
  try {
    const require = nodeRequire() as NodeJS.Require;
    // A program with no CommonJS module at all is spared the search for the file.
    const path = Object.keys(require.cache).length > 0 ? require.resolve('apache-arrow') : '';
    return () => require.cache[path]?.exports;
  } catch {
    // There is no `require`, or the program is a bundle with no packages beside it.
    return () => undefined;
  }
}

export const NODE_TABLES: NodeTables = {
  // Arrow's reader is loaded only now, since it takes longer to load than all of this library.
  tableOf: (value) => polarsTable(value, () => nodeRequire()?.('apache-arrow')) ?? duckDBTable(value),
  batchesOf: duckDBBatches,
  plainCell,
  acceptInCommonJS() {
    commonJS ??= findCommonJS();
    const exports = commonJS();
    if (exports) acceptIn(exports);
  },
};
