// Adapts an arbitrary Arrow table, with any columns in any order, to each output format.
import type { Data, Field } from 'apache-arrow';
import type { ArrowFrame } from '../../columns/arrow-frame.js';
import type { Host } from '../host.js';
import type { FormatName } from './format-names.js';
import { FORMATS } from './formats.js';
import type { EncodedBatch, OutputFormat, OutputRows, OutputShape } from './output.js';
import { plainType } from './plain-rows.js';
import { matrixColumns } from './table-matrix.js';
import { delimitedColumns, nestedJsonLinesFormat } from './table-text.js';
import { delimitedFormat } from './text-formats.js';
import { vectorColumnsOf } from './vector-columns.js';

/** All that is needed to write one table in one format. */
export interface TableOutput {
  readonly format: OutputFormat;
  readonly shape: OutputShape;
  /** The table's fields, with the plain types that `encodeBatch` expects. */
  readonly fields: readonly Field[];
  /** The extra bytes for each row in a dense format, which also writes out the zeros of sparse vectors. */
  readonly addedRowBytes: number;
  /** Encodes one batch of plain columns. `firstRow` is the index of its first row in the table. */
  encodeBatch(columns: readonly Data[], firstRow: number): EncodedBatch | Promise<EncodedBatch>;
}

/** Prepares to write a table in the named format. Throws if the format would lose a column. */
export function tableOutput(table: ArrowFrame, name: FormatName, host: Host): TableOutput {
  // Arrow JS allows nulls in a field that is declared not nullable. Files do not, so such a field is made nullable.
  const fields = table.schema.fields.map((field) =>
    field.clone({
      type: plainType(field.type),
      nullable: field.nullable || table.columnData(field.name).some(hasNulls),
    }),
  );
  let format = FORMATS[name];
  let shape: OutputShape = {
    kept: fields,
    result: undefined,
    vectors: undefined,
    keepsUnits: true,
    metadata: table.schema.metadata,
  };
  let rowsOf = (columns: readonly Data[], _firstRow: number): OutputRows => ({
    length: columns[0].length,
    columns,
    matrix: undefined,
  });
  const vectors = format.layout ? vectorColumnsOf(table) : [];
  if (name === 'jsonl') format = nestedJsonLinesFormat;
  else if (name === 'csv' || name === 'tsv')
    format = delimitedFormat(name === 'csv' ? ',' : '\t', delimitedColumns(fields, vectors));
  else if (format.layout) ({ shape, rowsOf } = matrixColumns(table, vectors, name, format.layout));
  const encodeBatch = format.batchEncoder(shape, host);
  const denseCells = format.layout === 'dense' ? vectors.reduce((sum, { width }) => sum + width, 0) : 0;
  return {
    format,
    shape,
    fields,
    addedRowBytes: denseCells * Float64Array.BYTES_PER_ELEMENT,
    encodeBatch: (columns, firstRow) => encodeBatch(rowsOf(columns, firstRow)),
  };
}

const hasNulls = ({ nullCount, dictionary }: Data): boolean => nullCount > 0 || (dictionary?.nullCount ?? 0) > 0;
