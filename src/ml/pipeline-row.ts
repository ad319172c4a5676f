// One row on its way through a pipeline's stages, for `predictRow`. An Arrow table of one row would cost far more than
// the arithmetic, so a stage may offer `transformRow`, which reads cells from a `PipelineRow` and adds its own.
//
// `transformRow` need only handle ordinary rows. For any other it answers 'fallback', and the row then goes through
// `transform` from the first stage on. That is where errors are raised, and where stages see each other's metadata.
import type { ArrowFrame } from '../columns/arrow-frame.js';
import type { Row } from '../columns/plain-frames.js';
import type { VectorValue } from '../columns/vector-chunks.js';

/** What a stage did with a row: it added its cells, it dropped the row, or it left the row to `transform`. */
export type RowResult = 'done' | 'skipped' | 'fallback';

/** A cell that a stage adds. A vector's arrays may be the stage's own buffers, so no other stage may change them. */
export type AddedCell = number | string | boolean | null | VectorValue;

/** A model that may be able to transform a single row without Arrow. */
export interface RowTransformer {
  readonly kind: string;
  /** @internal */
  transformRow?(row: PipelineRow): RowResult;
}

/** The user's row, and the cells that stages have added to it. The user's object is never changed. */
export class PipelineRow {
  private readonly added = new Map<string, AddedCell>();

  /**
   * @param sample is what `transform` gave for an earlier row. It has the type and the metadata of every column, which
   *   a row lacks. A stage that needs those falls back while there is none.
   */
  constructor(
    private readonly input: Row,
    readonly sample?: ArrowFrame,
  ) {}

  /** The cell of exactly this name. If it is undefined, fall back: the row may have it in another letter case. */
  get(column: string): unknown {
    const cell = this.added.get(column);
    return cell === undefined ? this.input[column] : cell;
  }

  /** The cell as a vector, if a stage added one or the user gave an array of numbers. Otherwise it is undefined. */
  vector(column: string): VectorValue | undefined {
    const cell = this.added.get(column);
    if (cell !== undefined) return typeof cell === 'object' && cell !== null ? cell : undefined;
    const given = this.input[column];
    if (given instanceof Float64Array) return denseVector(given);
    const isNumbers = Array.isArray(given) && given.findIndex((value) => typeof value !== 'number') < 0;
    return isNumbers ? denseVector(Float64Array.from(given)) : undefined;
  }

  /** The cell that a stage has added under this name, if any. */
  addedCell(column: string): AddedCell | undefined {
    return this.added.get(column);
  }

  set(column: string, cell: AddedCell): void {
    this.added.set(column, cell);
  }

  /** All the cells as one row object. It is the user's own as long as nothing has been added. */
  toObject(): Row {
    if (this.added.size === 0) return this.input;
    const cells: Record<string, unknown> = { ...this.input };
    for (const [column, cell] of this.added) cells[column] = cell;
    // Spreading leaves out what the row inherits, such as the getters of a class.
    const isPlain = Object.getPrototypeOf(this.input) === Object.prototype;
    return isPlain ? cells : new Proxy(cells, { get: (own, key: string) => (key in own ? own : this.input)[key] });
  }
}

/** Wraps numbers as a dense vector, without copying them. */
export function denseVector(values: Float64Array): VectorValue {
  return { size: values.length, indices: undefined, values };
}

/** Runs the row through each stage in turn, until one drops it or cannot take it. */
export function transformRowBy(stages: readonly RowTransformer[], row: PipelineRow): RowResult {
  for (let at = 0; at < stages.length; at++) {
    const result = stages[at].transformRow?.(row) ?? 'fallback';
    if (result !== 'done') return result;
  }
  return 'done';
}
