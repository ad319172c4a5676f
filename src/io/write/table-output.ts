// How a whole table, with any columns in any order, goes into each format.
import { type Data, type Field, IntervalUnit, Type } from 'apache-arrow';
import type { ArrowFrame } from '../../columns/arrow-frame.js';
import { quote, RFormulaError } from '../../errors.js';
import type { Host } from '../host.js';
import type { FormatName } from './format-names.js';
import { FORMATS } from './formats.js';
import type { OutputFormat, OutputRows, Piece, Shape } from './output.js';
import { plainType } from './plain-rows.js';
import { matrixColumns } from './table-matrix.js';
import { delimitedColumns, nestedJsonLinesFormat } from './table-text.js';
import { delimited } from './text-formats.js';
import { vectorColumnsOf } from './vector-columns.js';

export interface TableOutput {
  readonly format: OutputFormat;
  readonly shape: Shape;
  /** The table's columns as `pieceOf` takes them. */
  readonly fields: readonly Field[];
  /** What a row grows by, where the format spells out the zeros of sparse vectors. */
  readonly addedRowBytes: number;
  pieceOf(columns: readonly Data[], firstRow: number): Piece | Promise<Piece>;
}

/** Throws if the format would lose a column. */
export function tableOutput(table: ArrowFrame, name: FormatName, host: Host): TableOutput {
  // Arrow JS lets a field that is declared to have no nulls hold some. Files do not.
  const fields = table.schema.fields.map((field) =>
    field.clone({ type: plainType(field.type), nullable: field.nullable || table.chunks(field.name).some(hasNulls) }),
  );
  let format = FORMATS[name];
  let shape: Shape = { kept: fields, result: undefined, vectors: undefined, metadata: table.schema.metadata };
  let rowsOf = (columns: readonly Data[], _firstRow: number): OutputRows => ({
    length: columns[0].length,
    columns,
    matrix: undefined,
  });
  const vectors = format.layout ? vectorColumnsOf(table) : [];
  if (name === 'parquet') checkParquetTypes(fields);
  else if (name === 'jsonl') format = nestedJsonLinesFormat;
  else if (name === 'csv' || name === 'tsv')
    format = delimited(name === 'csv' ? ',' : '\t', delimitedColumns(fields, vectors));
  else if (format.layout) ({ shape, rowsOf } = matrixColumns(table, vectors, name, format.layout));
  const pieceOf = format.pieceMaker(shape, host);
  const denseCells = format.layout === 'dense' ? vectors.reduce((sum, { width }) => sum + width, 0) : 0;
  return {
    format,
    shape,
    fields,
    addedRowBytes: denseCells * Float64Array.BYTES_PER_ELEMENT,
    pieceOf: (columns, firstRow) => pieceOf(rowsOf(columns, firstRow)),
  };
}

const hasNulls = ({ nullCount, dictionary }: Data): boolean => nullCount > 0 || (dictionary?.nullCount ?? 0) > 0;

/** Parquet has no unions, no intervals in nanoseconds, and no struct without fields. */
const isBeyondParquet = ({ typeId, type }: Field): boolean =>
  typeId === Type.Union ||
  (typeId === Type.Interval && type.unit > IntervalUnit.DAY_TIME) ||
  (typeId === Type.Struct && type.children.length === 0) ||
  (type.children ?? []).some(isBeyondParquet);

function checkParquetTypes(fields: readonly Field[]): void {
  const field = fields.find(isBeyondParquet);
  if (!field) return;
  const message = `Column ${quote(field.name)} has the type ${field.type}, which Parquet cannot hold. Write an Arrow file, or leave the column out.`;
  throw new RFormulaError('COLUMN_TYPE', message, { column: field.name });
}
