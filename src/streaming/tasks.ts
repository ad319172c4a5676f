// The rows of one task, and how a thread gets at them.
import { type Data, makeData, RecordBatchReader, type Schema, Struct } from 'apache-arrow';
import { streamOf } from '../io/arrow/streams.js';
import type { Chunk, Place } from '../io/format.js';
import { nodeHost } from '../io/node-host.js';
import { asDeclared } from '../io/parts/column-data.js';
import type { Part } from '../io/parts/part.js';
import { PartReader } from '../io/parts/part-reader.js';
import type { Spill } from '../io/parts/spill.js';

/** A chunk on its way to a worker, as an Arrow stream. */
interface SentChunk {
  readonly stream: Uint8Array;
  readonly place: Place;
}

/** Some rows of a part, or of a chunk from a file that has no parts. */
export interface RowsTask {
  readonly source: Part | Chunk | SentChunk;
  /** Which of the input's parts and chunks it is, and its first row among all the input's. */
  readonly index: number;
  readonly firstRow: number;
  /** The rows of it that this task takes. */
  readonly start: number;
  readonly rows: number;
}

export const rowsOf = (source: Part | Chunk): number => ('batch' in source ? source.batch.numRows : source.rows);

/** More tasks than this in a row on one thread would keep the others waiting for their turn to be written. */
const MAX_SERIES_TASKS = 6;

/**
 * The tasks of a small group go to one thread. They share its dictionaries and its compressed pages, which each thread
 * that had one of them would have to unpack whole.
 */
export function seriesOf({ source, start, rows }: RowsTask): { tasks: number; isFirst: boolean } | undefined {
  if (!('group' in source)) return undefined;
  const tasks = source.count * Math.round(source.rows / rows);
  return tasks <= MAX_SERIES_TASKS ? { tasks, isFirst: source.offset + start === 0 } : undefined;
}

/** A part needs nothing done to it. Of a chunk, only the task's own rows are copied. */
export function forWorker<T extends RowsTask>(task: T): [T, ArrayBuffer[]] {
  const { source, firstRow, start, rows } = task;
  if (!('batch' in source)) return [task, []];
  const { batch, place } = source;
  const stream = streamOf(rows === batch.numRows ? batch : batch.slice(start, start + rows));
  const own = { ...place, firstRow: place.firstRow + start, lines: place.lines?.slice(start, start + rows) };
  return [
    { ...task, source: { stream, place: own }, firstRow: firstRow + start, start: 0 },
    [stream.buffer as ArrayBuffer],
  ];
}

/** All the rows of a task's source. */
export interface SourceRows {
  /** A struct of the schema's columns. */
  readonly data: Data;
  readonly place: Place;
  /** The part's columns that are in the spill, if this reader was asked to put them there. */
  readonly spilled?: Part['spilled'];
}

export class TaskReader {
  private readonly parts: PartReader;
  /** With wide output, several tasks share a part. */
  private last: { readonly index: number; readonly rows: SourceRows } | undefined;

  /** @param carried names the columns that are written out again, and so must have their declared types. */
  constructor(
    spill: Spill,
    private readonly schema: Schema,
    private readonly carried: readonly string[] = [],
  ) {
    this.parts = new PartReader(spill, nodeHost);
  }

  /** The result is valid until the next call. With `spills`, what is decoded is kept for the next pass. */
  async read({ source, index }: RowsTask, spills = false): Promise<SourceRows> {
    if ('batch' in source) return { data: source.batch.data, place: source.place };
    if ('stream' in source) return { data: [...RecordBatchReader.from(source.stream)][0].data, place: source.place };
    if (this.last?.index === index) return this.last.rows;
    this.last = undefined;
    const { fields } = this.schema;
    const { columns, ...rest } = await (spills
      ? this.parts.readAndSpill(source, fields)
      : this.parts.read(source, fields));
    const children = fields.map(({ name, type }, at) =>
      this.carried.includes(name) ? asDeclared(columns[at], type, name) : columns[at],
    );
    const data = makeData({ type: new Struct(fields), length: source.rows, nullCount: 0, children });
    this.last = { index, rows: { data, ...rest } };
    return this.last.rows;
  }

  close(): void {
    this.parts.close();
  }
}
