// Stands in for node-tables.node.ts outside Node. Only the library's bundle for Node has that file in place of this one
// (see .scripts/bundle-node.mjs), so that a page does not carry readers for libraries that it cannot run.
import { hasMethod, type NodeTables, needsConversion, POLARS_TO_ARROW } from './library-table.js';

export const NODE_TABLES: NodeTables = {
  tableOf(value) {
    if (hasMethod<{ writeIPCStream: unknown }>(value, 'writeIPCStream'))
      throw needsConversion('Here, a polars data frame', POLARS_TO_ARROW);
    if ('getColumnsObjectJS' in value) throw needsConversion('Here, a DuckDB result', 'its getColumnsObjectJS()');
    return undefined;
  },
};
