// The columns that pandas saves beside the data: its index, and periods, which it stores as counts since 1970. Neither
// should become a feature under `.`.
import type { Field, Schema } from 'apache-arrow';
import { askForColumn } from '../advice.js';
import { HOLDS_KEY } from '../columns/arrow-types.js';
import { quote } from '../errors.js';

/** What pandas says about a table in the metadata of Parquet and Arrow files. */
export interface PandasMetadata {
  readonly indexColumns: ReadonlySet<unknown>;
  readonly periodColumns: ReadonlySet<unknown>;
}

/** Reads pandas' metadata. Where it is absent or damaged, there are no such columns. */
export function pandasMetadataOf({ metadata }: Schema): PandasMetadata {
  try {
    const { index_columns: index, columns } = JSON.parse(metadata.get('pandas') ?? '{"columns": []}');
    const periods = (columns as Record<string, unknown>[]).filter((column) => /^period\[/.test(`${column.numpy_type}`));
    return { indexColumns: new Set(index), periodColumns: new Set(periods.map((column) => column.field_name)) };
  } catch {
    return { indexColumns: new Set(), periodColumns: new Set() };
  }
}

/** The note that says why a level of the index that has no name is left out, or undefined for any other column. */
export function unnamedIndexNote(name: string): string | undefined {
  if (!/^__index_level_\d+__$/.test(name)) return undefined;
  return `Column ${quote(name)} holds the row labels of pandas, so it is left out unless it is named. ${askForColumn(name)}.`;
}

/** Returns the field, marked as one that a formula cannot use if it holds periods. */
export function withPeriodsMarked(field: Field, { periodColumns }: PandasMetadata): Field {
  const isPeriod = periodColumns.has(field.name) || field.metadata.get('ARROW:extension:name') === 'pandas.period';
  return isPeriod ? field.clone({ metadata: new Map([...field.metadata, [HOLDS_KEY, PERIODS]]) }) : field;
}

/** What `HOLDS_KEY` says about a column of periods. */
export const PERIODS = 'periods of pandas';

/** The note for a column that pandas or R named on reading a file whose row labels had no name, or else undefined. */
export function unnamedColumnNote(name: string): string | undefined {
  if (!/^(?:Unnamed: \d+(?:\.\d+)?|\.\.\.1)$/.test(name)) return undefined;
  return `Column ${quote(name)} probably holds the row numbers of an earlier file, yet "." uses it. To leave it out, end the formula with - \`${name}\`.`;
}
