// Turns rows of input into pieces of output. Each thread has one.
import type { Data, Schema } from 'apache-arrow';
import { ArrowFrame } from '../columns/arrow-frame.js';
import { numberChunk } from '../columns/arrow-output.js';
import { indexByName } from '../columns/frame.js';
import type { Matrix } from '../columns/matrix.js';
import { takeRows } from '../columns/take.js';
import { defaultBatchRows, matrixRowBytes } from '../encode/batches.js';
import { quote, RFormulaError } from '../errors.js';
import { nodeHost } from '../io/node-host.js';
import type { Arena } from '../io/parts/arena.js';
import type { FormatName } from '../io/write/format-names.js';
import { FORMATS } from '../io/write/formats.js';
import { type OutputFormat, type OutputRows, type Piece, type Shape, singleFields } from '../io/write/output.js';
import { featureProducer, type Producer } from '../io/write/producer.js';
import type { Dtype, Values } from '../kernel/output-window.js';
import { frameOfSchema } from '../ml/schema-frame.js';
import type { TransformOptions } from '../stages/rformula/output.js';
import { offsetField } from '../stages/rformula/output-names.js';
import { located } from './locate.js';
import type { ModelParts } from './model-parts.js';
import { predictionProducer } from './predictions.js';
import { Skips } from './skips.js';
import type { RowsTask, SourceRows } from './tasks.js';

/** Plain data. */
export interface Conversion extends TransformOptions {
  readonly format: FormatName;
  readonly kept: readonly string[];
  readonly dtype: Dtype;
}

/** What became of some rows. */
export interface Totals {
  readonly rows: number;
  /** The count of values in their matrix. */
  readonly stored: number;
  /** The count of skipped rows, by reason. */
  readonly skips: readonly (readonly [string, number])[];
}

/** About the most that a task's rows take as a matrix. Its pieces are held until their turn to be written comes. */
export const TASK_BYTES = 10 * 2 ** 20;

export class Converter {
  readonly shape: Shape;
  readonly format: OutputFormat;
  /** The most source rows of one task. */
  readonly taskRows: number;
  private readonly pieceRows: number;
  private readonly producer: Producer;
  private readonly pieceOf: (rows: OutputRows) => Piece | Promise<Piece>;
  private readonly keptAt: readonly number[];
  private readonly skips = new Skips();
  private spare: Matrix | undefined;

  constructor(
    private readonly model: ModelParts,
    readonly schema: Schema,
    readonly conversion: Conversion,
  ) {
    const { formula, predictor } = model;
    const { format, kept, dtype, vectors } = conversion;
    const { label } = formula.encoder.binder().bind(frameOfSchema(schema));
    this.format = FORMATS[format];
    const layout = this.format.layout ?? (formula.output.isSparse({ vectors }) ? 'csr' : 'dense');
    this.producer = predictor
      ? predictionProducer(formula, predictor)
      : featureProducer(formula, { layout, dtype }, label !== undefined);
    this.keptAt = kept.map((name) => schema.names.indexOf(name));
    this.shape = {
      kept: this.keptAt.map((index) => schema.fields[index]),
      result: this.producer.result,
      offset: !predictor && formula.encoder.spec.offsets ? offsetField() : undefined,
      vectors: this.producer.vectors,
    };
    checkNames(this.shape, kept);
    this.pieceOf = this.format.pieceMaker(this.shape, nodeHost);
    const rowBytes = matrixRowBytes(formula.encoder.plan, this.producer.options.layout);
    this.taskRows = Math.ceil(TASK_BYTES / Math.max(1, rowBytes));
    this.pieceRows = defaultBatchRows(formula.encoder.plan, this.producer.options, this.format.pieceBytes);
  }

  /** The task's rows as pieces, which lie in the arena. */
  async convert({ data, place }: SourceRows, task: RowsTask, arena: Arena): Promise<Totals & { pieces: Piece[] }> {
    const { formula, predictor } = this.model;
    const { firstRow } = task;
    const pieces: Piece[] = [];
    let [rows, stored] = [0, 0];
    try {
      const bound = formula.encoder.binder().bind(new ArrowFrame(this.schema, [data], firstRow));
      // A kept response must not decide which rows are scored.
      const inputs = { ...bound, ...(predictor && { label: undefined, guards: [] }), onInvalid: this.skips.onInvalid };
      for (const [start, count] of evenRanges(task.rows, this.pieceRows)) {
        const inPlace = this.matrixIn(arena, count);
        const options = { ...this.producer.options, out: inPlace ?? this.spare };
        const encoded = formula.encoder.encode(inputs, task.start + start, count, options);
        if (!inPlace) this.spare = encoded;
        rows += encoded.numRows;
        stored += encoded.values.length;
        if (encoded.numRows === 0) continue;
        const piece = await this.pieceOf(this.outputRows(encoded, data, firstRow));
        pieces.push(piece.map((bytes) => arena.own(bytes)));
      }
    } catch (error) {
      throw located(error, (row) => ({ place, index: row - firstRow }));
    }
    return { pieces, rows, stored, skips: this.skips.take() };
  }

  /** Room for the cells in the arena itself, for a format whose pieces are the matrix. That spares a copy. */
  private matrixIn(arena: Arena, rows: number): Matrix | undefined {
    const { plan } = this.model.formula.encoder;
    const { layout, dtype } = this.producer.options;
    if (!this.format.isMatrix || plan.cells.length > 0) return undefined;
    const cells = rows * (layout === 'dense' ? plan.width : plan.mostPerRow);
    const values = arena.take<Values>(dtype === 'float32' ? Float32Array : Float64Array, cells);
    return { values, indices: layout === 'dense' ? undefined : arena.take(Int32Array, cells) } as Matrix;
  }

  private outputRows(encoded: Matrix, source: Data, firstRow: number): OutputRows {
    const { numRows: length, rowIndex } = encoded;
    const rows = this.keptAt.length > 0 ? rowIndex.map((row) => row - firstRow) : rowIndex;
    const kept = this.keptAt.map((index) =>
      takeRows(source.children[index], rows, { column: this.schema.names[index] as string, firstRow }),
    );
    const { result, matrix } = this.producer.produce(encoded);
    const columns = [...kept, result, matrix?.offset && numberChunk(matrix.offset)];
    return { length, columns: columns.filter((data) => data !== undefined), matrix };
  }
}

/** Cuts rows into the fewest ranges of at most `maxRows`, all of one size, so that no small one is left at the end. */
export function* evenRanges(rows: number, maxRows: number): Generator<[start: number, rows: number]> {
  const step = Math.ceil(rows / Math.ceil(rows / maxRows));
  for (let start = 0; start < rows; start += step) yield [start, Math.min(step, rows - start)];
}

function checkNames(shape: Shape, kept: readonly string[]): void {
  const added = [shape.result?.name, shape.offset?.name, shape.vectors?.name];
  const column = kept.find((name) => added.includes(name));
  if (column !== undefined) {
    throw new RFormulaError(
      'COLUMN_EXISTS',
      `Column ${quote(column)} cannot be kept, since the output has its own column of that name.`,
      { column },
    );
  }
  indexByName([...singleFields(shape), ...(shape.vectors ? [shape.vectors] : [])].map(({ name }) => name));
}
