// Presents an Arrow table or record batch as a Frame, our interface to any table, without copying its data.
import type { Data as ArrowData, Field, RecordBatch, Schema, Table } from 'apache-arrow';
import { ArrayChunk, nullCells } from './array-chunk.js';
import { describeField } from './arrow-types.js';
import { Column, type ColumnChunk, type ColumnInfo, damagedDataError, type Origin, storedType } from './column.js';
import { type Frame, indexByName } from './frame.js';
import { arrowNumberChunk } from './number-chunks.js';
import { arrowTextChunk } from './text-chunks.js';
import { arrowVectorChunk } from './vector-chunks.js';

/** Whether a value is an Arrow schema. It tests the shape, since `instanceof` fails for another copy of Arrow. */
export function isArrowSchema(value: unknown): value is Schema {
  const fields = (value as Partial<Schema> | null | undefined)?.fields;
  return Array.isArray(fields) && fields.every((field) => typeof field?.type?.typeId === 'number');
}

/** Whether a value is an Arrow `Table` or `RecordBatch`, from any copy of Arrow. */
export function isArrowTable(value: unknown): value is Table | RecordBatch {
  const data = value as Partial<Table & RecordBatch> | null | undefined;
  // The schema comes last, because asking a polars data frame for its own can throw.
  return (Array.isArray(data?.batches) || Array.isArray(data?.data?.children)) && isArrowSchema(data.schema);
}

/** The data of each record batch: a struct with one child for each column. */
export function batchesOf(data: Table | RecordBatch): ArrowData[] {
  return ('batches' in data ? data.batches : [data]).map((batch) => batch.data);
}

/** A Frame over Arrow record batches. Each batch that has rows becomes one chunk of every column. */
export class ArrowFrame implements Frame {
  readonly numRows: number;
  private readonly indices: Map<string, number>;

  constructor(
    readonly schema: Schema,
    readonly batches: readonly ArrowData[],
    readonly firstRow: number,
    /** Whether a column that this batch lacks may be in another, as with batches of row objects. */
    readonly mayOmitColumns = false,
    /** The user's own table or record batch, if the frame was made from one. */
    readonly input?: Table | RecordBatch,
  ) {
    this.numRows = batches.reduce((rows, { length }) => rows + length, 0);
    this.indices = indexByName(this.names());
  }

  has(name: string): boolean {
    return this.indices.has(name);
  }

  names(): readonly string[] {
    return this.schema.fields.map(({ name }) => name);
  }

  describe(name: string): ColumnInfo {
    return describeField(this.schema.fields[this.indices.get(name) as number] as Field);
  }

  column(name: string): Column {
    return arrowColumn(this.describe(name), this.columnData(name), this.firstRow);
  }

  /** A column's Arrow data, one entry for each batch that has rows. */
  columnData(name: string): ArrowData[] {
    const index = this.indices.get(name) as number;
    return this.batches
      .filter(({ length }) => length > 0)
      .map((batch) => {
        if (batch.children[index]?.length === batch.length) return batch.children[index];
        throw damagedDataError({ column: name, firstRow: this.firstRow }, 'its length is not that of its batch');
      });
  }
}

/** Wraps consecutive runs of Arrow data as one Column. `firstRow` is its first row's number, for error messages. */
export function arrowColumn(info: ColumnInfo, chunks: readonly ArrowData[], firstRow: number): Column {
  let row = firstRow;
  const columnChunks = chunks.map((data) => {
    const origin = { column: info.name, firstRow: row };
    row += data.length;
    return chunkOf(info, data, origin);
  });
  return new Column(info, columnChunks, firstRow, chunks.flatMap(buffersOf), chunks);
}

/** Chooses the chunk class that can read this type of Arrow data. */
function chunkOf(info: ColumnInfo, data: ArrowData, origin: Origin): ColumnChunk {
  switch (storedType(info)) {
    case 'number':
    case 'boolean':
    case 'date':
      return arrowNumberChunk(data, origin);
    case 'string':
      return arrowTextChunk(data, origin);
    case 'vector':
      return arrowVectorChunk(data, origin);
    default:
      // A column of any other type is refused before its cells are read.
      return new ArrayChunk(nullCells(data.length), info, origin);
  }
}

/** The memory that holds the values and offsets of Arrow data and of its children. */
function buffersOf({ values, valueOffsets, children }: ArrowData): ArrayBufferLike[] {
  return [values?.buffer, valueOffsets?.buffer, ...children.flatMap(buffersOf)].filter(Boolean);
}
