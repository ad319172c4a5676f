// Encodes input rows and serializes them in the output format. Each thread of the convert pass has one BatchWriter.
import type { Data, Schema } from 'apache-arrow';
import { ArrowFrame } from '../columns/arrow-frame.js';
import { doublesToArrow } from '../columns/arrow-output.js';
import { indexByName } from '../columns/frame.js';
import type { Matrix } from '../columns/matrix.js';
import { takeRows } from '../columns/take.js';
import { defaultBatchRows, matrixRowBytes } from '../encode/batches.js';
import { quote, RFormulaError } from '../errors.js';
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
import { featureProducer, type OutputProducer } from '../io/write/producer.js';
import type { Dtype, Values } from '../kernel/output-window.js';
import { frameOfSchema } from '../ml/schema-frame.js';
import type { TransformOptions } from '../stages/rformula/output.js';
import { offsetField } from '../stages/rformula/output-names.js';
import { withFileLocation } from './error-location.js';
import type { ModelParts } from './model-parts.js';
import { predictionProducer } from './predictions.js';
import { SkipCounter } from './skip-counter.js';
import type { RowsTask, SourceRows } from './tasks.js';

/** What to write. It is plain data, so that it can be sent to workers. */
export interface OutputSettings extends TransformOptions {
  readonly format: FormatName;
  /** The input columns to copy to the output. */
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
  private readonly producer: OutputProducer;
  private readonly encodeBatch: (rows: OutputRows) => EncodedBatch | Promise<EncodedBatch>;
  /** The index in the input's schema of each kept column. */
  private readonly keptIndices: readonly number[];
  private readonly skips = new SkipCounter();
  /** The previous batch's matrix, whose memory the next batch reuses. */
  private spareMatrix: Matrix | undefined;

  constructor(
    private readonly model: ModelParts,
    readonly schema: Schema,
    readonly settings: OutputSettings,
  ) {
    const { formula, predictor } = model;
    const { format, kept, dtype, vectors } = settings;
    const { label } = formula.encoder.binder().bind(frameOfSchema(schema));
    this.format = FORMATS[format];
    const layout = this.format.layout ?? (formula.output.isSparse({ vectors }) ? 'csr' : 'dense');
    this.producer = predictor
      ? predictionProducer(formula, predictor)
      : featureProducer(formula, { layout, dtype }, label !== undefined);
    this.keptIndices = kept.map((name) => schema.names.indexOf(name));
    this.shape = {
      kept: this.keptIndices.map((index) => schema.fields[index]),
      result: this.producer.result,
      offset: !predictor && formula.encoder.spec.offsets ? offsetField() : undefined,
      vectors: this.producer.vectors,
    };
    checkNames(this.shape, kept);
    this.encodeBatch = this.format.batchEncoder(this.shape, nodeHost);
    const rowBytes = matrixRowBytes(formula.encoder.plan, this.producer.options.layout);
    this.taskRows = Math.ceil(TASK_BYTES / Math.max(1, rowBytes));
    this.batchRows = defaultBatchRows(formula.encoder.plan, this.producer.options, this.format.batchBytes);
  }

  /** Encodes the task's rows. The bytes of the returned batches are stored in `arena`. */
  async convert(
    { data, place }: SourceRows,
    task: RowsTask,
    arena: Arena,
  ): Promise<TaskTotals & { batches: EncodedBatch[] }> {
    const { formula, predictor } = this.model;
    const { firstRow } = task;
    const batches: EncodedBatch[] = [];
    let [rows, stored] = [0, 0];
    try {
      const bound = formula.encoder.binder().bind(new ArrowFrame(this.schema, [data], firstRow));
      // Scoring ignores the response, even if it is a kept column, so that a missing one does not drop its row.
      const inputs = { ...bound, ...(predictor && { label: undefined, guards: [] }), onInvalid: this.skips.onInvalid };
      for (const [start, count] of evenRanges(task.rows, this.batchRows)) {
        const inPlace = this.allocateMatrixIn(arena, count);
        const options = { ...this.producer.options, out: inPlace ?? this.spareMatrix };
        const encoded = formula.encoder.encode(inputs, task.start + start, count, options);
        if (!inPlace) this.spareMatrix = encoded;
        rows += encoded.numRows;
        stored += encoded.values.length;
        if (encoded.numRows === 0) continue;
        const batch = await this.encodeBatch(this.outputRows(encoded, data, firstRow));
        batches.push(batch.map((bytes) => arena.copyIn(bytes)));
      }
    } catch (error) {
      throw withFileLocation(error, (row) => ({ place, index: row - firstRow }));
    }
    return { batches, rows, stored, skips: this.skips.take() };
  }

  /**
   * Allocates the matrix directly in the arena, which saves a copy when the format's bytes are the matrix itself.
   * Returns undefined for other formats, and for a plan with vector columns.
   */
  private allocateMatrixIn(arena: Arena, rows: number): Matrix | undefined {
    const { plan } = this.model.formula.encoder;
    const { layout, dtype } = this.producer.options;
    if (!this.format.isMatrix || plan.cells.length > 0) return undefined;
    const cells = rows * (layout === 'dense' ? plan.width : plan.maxPerRow);
    const values = arena.take<Values>(dtype === 'float32' ? Float32Array : Float64Array, cells);
    return { values, indices: layout === 'dense' ? undefined : arena.take(Int32Array, cells) } as Matrix;
  }

  /** Assembles the output's columns: the kept ones, the label or prediction, and the offset. */
  private outputRows(encoded: Matrix, source: Data, firstRow: number): OutputRows {
    const { numRows: length, rowIndex } = encoded;
    const rows = this.keptIndices.length > 0 ? rowIndex.map((row) => row - firstRow) : rowIndex;
    const kept = this.keptIndices.map((index) =>
      takeRows(source.children[index], rows, { column: this.schema.names[index] as string, firstRow }),
    );
    const { result, matrix } = this.producer.produce(encoded);
    const columns = [...kept, result, matrix?.offset && doublesToArrow(matrix.offset)];
    return { length, columns: columns.filter((data) => data !== undefined), matrix };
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
