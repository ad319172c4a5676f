// A task is the range of input rows that one thread handles at a time. This file defines tasks and reads their rows.
import { type Data, makeData, RecordBatchReader, type Schema, Struct } from 'apache-arrow';
import { batchToStream } from '../io/arrow/streams.js';
import { Conversion } from '../io/conversion.js';
import type { LocatedBatch, Place } from '../io/format.js';
import { nodeHost } from '../io/node-host.js';
import { toDeclaredType } from '../io/parts/column-data.js';
import type { Part } from '../io/parts/part.js';
import { PartReader } from '../io/parts/part-reader.js';
import type { Spill } from '../io/parts/spill.js';
import type { Holdout } from '../ml/random-split.js';

/** A chunk serialized as an Arrow stream, to be sent to a worker. */
interface SerializedChunk {
  readonly stream: Uint8Array;
  readonly place: Place;
}

/** A range of rows in a part, or in an already decoded chunk of a file that cannot be read in parts. */
export interface RowsTask {
  readonly source: Part | LocatedBatch | SerializedChunk;
  /** The position of the source among all the input's parts and chunks. */
  readonly index: number;
  /** The row of the whole input at which the source starts. */
  readonly firstRow: number;
  /** The task's first row, counted from the start of the source. */
  readonly start: number;
  readonly rows: number;
  /** If set, the job works on only the rows on this side of a split. `withTaskFrame` selects them. */
  readonly holdout?: Holdout;
}

/** The number of rows in a part or a chunk. */
export const rowCountOf = (source: Part | LocatedBatch): number =>
  'batch' in source ? source.batch.numRows : source.rows;

/** The longest series of tasks that goes to one thread. With more, the others would wait for their turn to write. */
const MAX_SERIES_TASKS = 6;

/**
 * Keeps the tasks of a small Parquet row group together, as a series that goes to one thread. They share the group's
 * dictionaries and compressed pages, which every thread that got one of them would have to decompress in full. Returns
 * undefined for a task that can go to any thread.
 */
export function seriesOf({ source, start, rows }: RowsTask): { tasks: number; isFirst: boolean } | undefined {
  if (!('group' in source)) return undefined;
  const tasks = source.count * Math.round(source.rows / rows);
  return tasks <= MAX_SERIES_TASKS ? { tasks, isFirst: source.offset + start === 0 } : undefined;
}

/**
 * Returns a task as plain data for a worker, with the buffers to transfer. A part is plain data already. For a chunk,
 * only the task's own rows are copied.
 */
export function serializeTask<T extends RowsTask>(task: T): [T, ArrayBuffer[]] {
  const { source, firstRow, start, rows } = task;
  if (!('batch' in source)) return [task, []];
  const { batch, place } = source;
  const stream = batchToStream(rows === batch.numRows ? batch : batch.slice(start, start + rows));
  const slicePlace = { ...place, firstRow: place.firstRow + start, lines: place.lines?.slice(start, start + rows) };
  return [
    { ...task, source: { stream, place: slicePlace }, firstRow: firstRow + start, start: 0 },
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

/** Gets the rows of tasks on one thread, by decoding their parts or reading them from the spill. */
export class TaskReader {
  private readonly parts: PartReader;
  /** The part that was decoded last. It is cached because wide output splits one part into several tasks. */
  private last: { readonly index: number; readonly rows: SourceRows } | undefined;

  /** @param kept names the columns that are copied to the output, and so must have their declared types. */
  constructor(
    spill: Spill,
    private readonly schema: Schema,
    private readonly kept: readonly string[] = [],
  ) {
    this.parts = new PartReader(spill, nodeHost);
  }

  /**
   * Returns all the rows of the task's source, which are valid until the next call.
   * @param shouldSpill says whether to keep the decoded columns in the spill for a later pass.
   */
  async read({ source, index }: RowsTask, shouldSpill = false): Promise<SourceRows> {
    if ('batch' in source) return { data: source.batch.data, place: source.place };
    if ('stream' in source) return { data: [...RecordBatchReader.from(source.stream)][0].data, place: source.place };
    if (this.last?.index === index) return this.last.rows;
    this.last = undefined;
    const { fields } = this.schema;
    const conversion = source.conversion && Conversion.from(source.conversion);
    const toRead = conversion?.fieldsToRead(fields) ?? fields;
    const { columns: own, ...rest } = await (shouldSpill
      ? this.parts.readAndSpill(source, toRead)
      : this.parts.read(source, toRead));
    const columns = conversion?.apply(own, fields, source.rows, source.file) ?? own;
    const children = fields.map(({ name, type }, at) =>
      this.kept.includes(name) ? toDeclaredType(columns[at], type, name) : columns[at],
    );
    const data = makeData({ type: new Struct(fields), length: source.rows, nullCount: 0, children });
    this.last = { index, rows: { data, ...rest } };
    return this.last.rows;
  }

  close(): void {
    this.parts.close();
  }
}
