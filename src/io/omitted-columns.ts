// Columns of a type that cannot be read. They stand among a file's columns so that an error can name them.
import { quote, RFormulaError } from '../errors.js';
import type { OmittedColumn } from './arrow/file-schema.js';
import type { FileColumn } from './format.js';

/** Puts the omitted columns in their places. Each is left out unless it is named, and is then an error. */
export function withOmittedColumns(
  readable: readonly FileColumn[],
  omitted: readonly OmittedColumn[],
  file: string,
): FileColumn[] {
  const columns = [...readable];
  for (const { name, index, holds } of omitted) {
    const message = `Column ${quote(name)} of ${file} holds ${holds}, and cannot be read. Save it with another type.`;
    columns.splice(index, 0, {
      name,
      hidden: `Column ${quote(name)} holds ${holds} and cannot be read, so it is left out.`,
      refusal: new RFormulaError('COLUMN_TYPE', message, { column: name }),
    });
  }
  return columns;
}
