// Builds the Arrow table that `transform` returns: the input's columns, without any skipped rows, and then new columns.

import { type Data as ArrowData, Field, makeData, RecordBatch, Schema, Struct, Table } from './arrow.js';
import { ArrowFrame } from './arrow-frame.js';
import { emptyData } from './arrow-output.js';
import type { Frame } from './frame.js';
import { NODE_TABLES } from './node-tables.js';
import { acceptBeside, acceptBesideTable } from './other-arrow.js';
import type { PlainFrame } from './plain-frames.js';
import { plainToArrow } from './plain-to-arrow.js';
import { takeRows } from './take.js';
import { toOwnArrowData, toOwnArrowField } from './to-own-arrow.js';

/** A table's schema and the column data of each of its batches, as objects of our own copy of Arrow. */
export interface TableParts {
  readonly schema: Schema;
  readonly batches: readonly { readonly length: number; readonly children: readonly ArrowData[] }[];
}

/** A column to add to a table. `chunk` returns its data for the result's rows `from` up to `to`. */
export interface NewColumn {
  readonly field: Field;
  chunk(from: number, to: number): ArrowData;
}

/** Converts a frame to Arrow batches. Arrow data and typed arrays are shared, and other values are copied. */
export function partsOf(frame: Frame): TableParts {
  if (!(frame instanceof ArrowFrame)) return plainParts(frame as PlainFrame);
  if (frame.input) acceptBesideTable(frame.input);
  // Arrow leaves the dictionaries of an empty batch half made, so such a batch is not converted.
  const batches = frame.batches
    .filter(({ length }) => length > 0)
    .map(({ length, children }) => ({ length, children: children.map(toOwnArrowData) }));
  return { schema: withFields(frame.schema, []), batches };
}

/** A copy of a schema, with more fields at its end. */
export function withFields(schema: Schema, added: readonly Field[]): Schema {
  acceptBeside(schema, Schema);
  NODE_TABLES.acceptInCommonJS?.();
  return new Schema([...schema.fields.map(toOwnArrowField), ...added], new Map(schema.metadata));
}

function plainParts(frame: PlainFrame): TableParts {
  const names = frame.names();
  const columns = names.map((column) => plainToArrow(frame.source(column), { column, firstRow: frame.firstRow }));
  const schema = new Schema(
    names.map((name, index) => new Field(name, columns[index][0].type, true, frame.metadataOf(name))),
  );
  // Arrow vectors can come in chunks, each column with its own boundaries, so a batch ends at every boundary.
  const batches = [];
  for (let done = 0; done < frame.numRows; ) {
    const pending = columns.map((chunks) => chunks.filter(({ length }) => length > 0));
    const length = pending.reduce((shortest, [first]) => Math.min(shortest, first.length), frame.numRows - done);
    batches.push({
      length,
      children: pending.map(([first]) => (first.length === length ? first : first.slice(0, length))),
    });
    for (const [index, [first, ...rest]] of pending.entries()) {
      columns[index] = first.length === length ? rest : [first.slice(length, first.length - length), ...rest];
    }
    done += length;
  }
  return { schema, batches };
}

/**
 * Builds a table of the rows in `rowIndex`, which must ascend, with the `added` columns at its end. A batch that keeps
 * all its rows shares the input's memory, and any other is copied.
 */
export function extendTable(parts: TableParts, rowIndex: Uint32Array, added: readonly NewColumn[]): Table {
  const schema = withFields(
    parts.schema,
    added.map(({ field }) => field),
  );
  const type = new Struct(schema.fields);
  const batches = [];
  let firstRow = 0;
  let from = 0;
  for (const { length, children } of parts.batches) {
    let to = from;
    while (to < rowIndex.length && rowIndex[to] < firstRow + length) to++;
    if (to > from) {
      const rows = to - from < length ? rowIndex.subarray(from, to).map((row) => row - firstRow) : undefined;
      const kept = children.map((child, index) =>
        rows ? takeRows(child, rows, { column: schema.fields[index].name, firstRow }) : child,
      );
      const all = [...kept, ...added.map((column) => column.chunk(from, to))];
      batches.push(new RecordBatch(schema, makeData({ type, length: to - from, children: all })));
    }
    from = to;
    firstRow += length;
  }
  return new Table(schema, batches.length > 0 ? batches : [emptyBatch(schema)]);
}

/**
 * A batch with no rows. An empty table needs one, because Arrow cannot slice or write the vectors of a table that has
 * no batch at all.
 */
export function emptyBatch(schema: Schema): RecordBatch {
  return new RecordBatch(schema, emptyData(new Struct(schema.fields)) as ArrowData<Struct>);
}
