// The Frame for the tables of other libraries: arquero, flechette, nodejs-polars and DuckDB.
import { arqueroTable } from './arquero.js';
import type { PlainColumn } from './array-chunk.js';
import { flechetteTable } from './flechette.js';
import { indexByName } from './frame.js';
import type { LibraryTable } from './library-table.js';
import { NODE_TABLES } from './node-tables.js';
import { PlainFrame } from './plain-frames.js';

/** Recognizes another library's table by its shape. It reads no column yet. */
export function libraryTable(value: unknown): LibraryTable | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  return arqueroTable(value) ?? flechetteTable(value) ?? NODE_TABLES.tableOf(value);
}

/** A Frame over another library's table. */
export class LibraryFrame extends PlainFrame {
  readonly numRows: number;
  readonly mayOmitColumns = false;
  private readonly indices: Map<string, number>;

  constructor(
    private readonly table: LibraryTable,
    firstRow: number,
  ) {
    super(firstRow);
    this.numRows = table.numRows;
    this.indices = indexByName(table.names);
  }

  has(name: string): boolean {
    return this.indices.has(name);
  }

  names(): readonly string[] {
    return this.table.names;
  }

  override metadataOf(name: string): Map<string, string> | undefined {
    return this.table.metadata?.(this.indices.get(name) as number) ?? undefined;
  }

  protected given(name: string): PlainColumn {
    return this.table.column(name, this.indices.get(name) as number);
  }
}
