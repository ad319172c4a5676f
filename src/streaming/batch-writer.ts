// Encodes input rows and serializes them in the output format. Each thread of the convert pass has one BatchWriter.
import type { Data, Schema } from 'apache-arrow';
import { ArrowFrame } from '../columns/arrow-frame.js';
import { indexByName } from '../columns/frame.js';
import type { Matrix } from '../columns/matrix.js';
import { takeRows } from '../columns/take.js';
import { quote, RFormulaError } from '../errors.js';
import { freeBytes } from '../io/free-bytes.js';
import { ownName } from '../io/kept-names.js';
import { nodeHost } from '../io/node-host.js';
import type { Arena } from '../io/parts/arena.js';
import type { FormatName } from '../io/write/format-names.js';
import { FORMATS } from '../io/write/formats.js';
import {
  type EncodedBatch,
  type OutputFormat,
  type OutputRows,
  type OutputShape,
  scalarFields,
} from '../io/write/output.js';
import type { Dtype, Values } from '../kernel/output-window.js';
import { withFileLocation } from './error-location.js';
import type { ModelRun } from './model-run.js';
import { createProducer } from './producers/create.js';
import type { OutputProducer, ProducedRows } from './producers/producer.js';
import { SkipCounter } from './skip-counter.js';
import type { RowsTask, SourceRows } from './tasks.js';
import type { VectorsOption } from './write-options.js';

/** What to write. It is plain data, so that it can be sent to workers. */
export interface OutputSettings {
  readonly vectors?: VectorsOption;
  readonly format: FormatName;
  /** The input columns to copy to the output. A `BatchWriter` takes the names of their fields in its schema. */
  readonly kept: readonly string[];
  readonly dtype: Dtype;
}

/** How many of a task's rows were written, and how many were skipped. */
export interface TaskTotals {
  readonly rows: number;
  /** The number of values stored in the rows' matrix. */
  readonly stored: number;
  /** The count of skipped rows, by reason. */
  readonly skips: readonly (readonly [string, number])[];
  /** The name of the response, if it is missing in a row that was written. */
  readonly missingLabel: string | undefined;
}

/** The approximate limit on the size of one task's matrix. Its output stays in memory until it is written. */
export const TASK_BYTES = 10 * 2 ** 20;

/** Turns the rows of a task into encoded batches: the bytes that the calling thread then writes to the output. */
export class BatchWriter {
  /** The columns of the output. */
  readonly shape: OutputShape;
  readonly format: OutputFormat;
  /** The maximum number of input rows in one task. */
  readonly taskRows: number;
  /** The maximum number of input rows in one encoded batch. */
  private readonly batchRows: number;
  readonly producer: OutputProducer;
  private readonly encodeBatch: (rows: OutputRows) => EncodedBatch | Promise<EncodedBatch>;
  /** The index in the input's schema of each kept column. */
  private readonly keptIndices: readonly number[];
  private readonly skips = new SkipCounter();

  constructor(
    run: ModelRun,
    readonly schema: Schema,
    readonly settings: OutputSettings,
  ) {
    const { format, kept, dtype } = settings;
    const isStruct = settings.vectors === 'spark';
    const vectors = settings.vectors === 'spark' ? 'auto' : settings.vectors;
    this.format = FORMATS[format];
    this.producer = createProducer(run, schema, { layout: this.format.layout, vectors, dtype }, this.skips);
    this.keptIndices = kept.map((name) => schema.names.indexOf(name));
    const keptFields = this.keptIndices.map((index, at) => schema.fields[index].clone({ name: ownName(kept[at]) }));
    const { shape } = this.producer;
    this.shape = { kept: keptFields, ...shape, vectors: shape.vectors && { ...shape.vectors, isStruct } };
    checkNames(this.shape, kept.map(ownName));
    this.encodeBatch = this.format.batchEncoder(this.shape, nodeHost);
    this.taskRows = Math.ceil(TASK_BYTES / Math.max(1, this.producer.rowBytes));
    this.batchRows = this.producer.batchRows(this.format.batchBytes);
  }

  /** Encodes the task's rows. The bytes of the returned batches are stored in `arena`. */
  async convert(
    { data, place }: SourceRows,
    task: RowsTask,
    arena: Arena,
  ): Promise<TaskTotals & { batches: EncodedBatch[] }> {
    const { firstRow } = task;
    const batches: EncodedBatch[] = [];
    let [rows, stored] = [0, 0];
    let missingLabel: string | undefined;
    try {
      const produce = this.producer.bind(new ArrowFrame(this.schema, [data], firstRow));
      for (const [start, count] of evenRanges(task.rows, this.batchRows)) {
        const produced = produce(task.start + start, count, this.allocateMatrixIn(arena, count));
        rows += produced.rowIndex.length;
        missingLabel ??= produced.missingLabel;
        stored += produced.matrix?.values.length ?? 0;
        if (produced.rowIndex.length === 0) continue;
        const batch = await this.encodeBatch(this.withKeptColumns(produced, data, firstRow));
        batches.push(batch.map((bytes) => arena.copyIn(bytes)));
        if (this.format.makesNewBytes) batch.forEach(freeBytes);
      }
    } catch (error) {
      throw withFileLocation(error, (row) => ({ place, index: row - firstRow }));
    }
    return { batches, rows, stored, skips: this.skips.take(), missingLabel };
  }

  /**
   * Allocates the matrix directly in the arena, which saves a copy when the format's bytes are the matrix itself.
   * Returns undefined for other formats, and where the size of the matrix is not known well enough.
   */
  private allocateMatrixIn(arena: Arena, rows: number): Matrix | undefined {
    const { vectors } = this.shape;
    if (!vectors || !this.format.isMatrix || !this.producer.isTight) return undefined;
    const { layout, dtype, width } = vectors;
    const cells = rows * (layout === 'dense' ? width : this.producer.valuesPerRow);
    const values = arena.take<Values>(dtype === 'float32' ? Float32Array : Float64Array, cells);
    const sparse = layout === 'csr' && {
      indices: arena.take(Int32Array, cells),
      indptr: arena.take(Int32Array, rows + 1),
    };
    const label = this.shape.result && arena.take(Float64Array, rows);
    return { values, ...sparse, label, rowIndex: arena.take(Uint32Array, rows) } as Matrix;
  }

  /** Puts the kept columns of the input in front of those that were produced. */
  private withKeptColumns({ rowIndex, columns, matrix }: ProducedRows, source: Data, firstRow: number): OutputRows {
    const rows = this.keptIndices.length > 0 ? rowIndex.map((row) => row - firstRow) : rowIndex;
    const kept = this.keptIndices.map((index) =>
      takeRows(source.children[index], rows, { column: this.schema.names[index] as string, firstRow }),
    );
    return { length: rowIndex.length, columns: [...kept, ...columns], matrix };
  }
}

/** Cuts rows into the fewest ranges of at most `maxRows`, all of one size, so that no small one is left at the end. */
export function* evenRanges(rows: number, maxRows: number): Generator<[start: number, rows: number]> {
  const step = Math.ceil(rows / Math.ceil(rows / maxRows));
  for (let start = 0; start < rows; start += step) yield [start, Math.min(step, rows - start)];
}

/** Throws if two columns of the output would have the same name. */
function checkNames(shape: OutputShape, kept: readonly string[]): void {
  const added = [shape.result?.name, shape.offset?.name, shape.vectors?.name];
  const column = kept.find((name) => added.includes(name));
  if (column !== undefined) {
    throw new RFormulaError(
      'COLUMN_EXISTS',
      `Column ${quote(column)} cannot be kept, since the output has its own column of that name.`,
      { column },
    );
  }
  indexByName([...scalarFields(shape), ...(shape.vectors ? [shape.vectors] : [])].map(({ name }) => name));
}
