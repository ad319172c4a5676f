// The three jobs of a run over files: parsing blocks of CSV, counting, and making output. Each runs on the calling
// thread, made from the objects at hand, and on each worker, made from a setup of plain data.
import type { Schema } from 'apache-arrow';
import { ArrowFrame } from '../columns/arrow-frame.js';
import type { Counter } from '../fit/counter.js';
import type { Fitting } from '../fit/fitting.js';
import type { Learnings, Spec } from '../fit/spec.js';
import type { Counts } from '../fit/survey.js';
import { schemaIn } from '../io/arrow/streams.js';
import { Arena } from '../io/parts/arena.js';
import type { Part } from '../io/parts/part.js';
import { Spill, type SpillHandle } from '../io/parts/spill.js';
import { type BlockResult, type BlockTask, CsvBlockParser } from '../io/text/csv-block-parser.js';
import type { Piece } from '../io/write/output.js';
import { frameOfSchema } from '../ml/schema-frame.js';
import type { JobClasses } from '../parallel/messages.js';
import type { TaskJob } from '../parallel/shared-job.js';
import { RFormula } from '../stages/rformula/estimator.js';
import type { RFormulaParams } from '../stages/rformula/params.js';
import { fromJSON } from '../store/from-json.js';
import { type Conversion, Converter, TASK_BYTES, type Totals } from './converter.js';
import { located } from './locate.js';
import type { Predictor } from './model-parts.js';
import { type RowsTask, TaskReader } from './tasks.js';

/** How long a task took to get its rows, in milliseconds. */
export interface Timing {
  readonly readingMs: number;
}

export class ParseJob implements TaskJob<BlockTask, BlockResult | undefined> {
  readonly parser: CsvBlockParser;

  constructor(spill: Spill) {
    this.parser = new CsvBlockParser(spill);
  }

  ready(): void {}

  /** A block that fails may only have been cut in the wrong place. It is parsed again in its turn, which tells. */
  run(task: BlockTask): BlockResult | undefined {
    try {
      return this.parser.parse(task);
    } catch {
      return undefined;
    }
  }

  release(): void {
    this.parser.release();
  }
}

/** A counter that has seen all the columns, and so can be given only those whose cells it reads. */
export function counterFor(fitting: Fitting, schema: Schema): Counter {
  const counter = fitting.counter();
  counter.add(frameOfSchema(schema));
  return counter;
}

export type Counted = Timing & Pick<Part, 'spilled'>;

export class CountJob implements TaskJob<RowsTask, Counted> {
  private readonly reader: TaskReader;

  /** @param spills says whether the columns that it reads will be read again. */
  constructor(
    spill: Spill,
    private readonly counter: Counter,
    private readonly schema: Schema,
    private readonly spills: boolean,
  ) {
    this.reader = new TaskReader(spill, schema);
  }

  ready(): void {}

  async run(task: RowsTask): Promise<Counted> {
    const started = performance.now();
    const { data, place, spilled } = await this.reader.read(task, this.spills);
    const readingMs = performance.now() - started;
    try {
      this.counter.add(new ArrowFrame(this.schema, [data], task.firstRow, true));
    } catch (error) {
      throw located(error, (row) => ({ place, index: row - task.firstRow }));
    }
    return { spilled, readingMs };
  }

  finish(): Counts[] {
    return this.counter.finish();
  }

  release(): void {
    this.counter.release();
    this.reader.close();
  }
}

export interface ConvertTask extends RowsTask {
  /** The buffer of an earlier result, to be used again. */
  readonly buffer: SharedArrayBuffer | undefined;
}

export interface Converted extends Timing, Totals {
  readonly pieces: readonly Piece[];
  /**
   * The memory that the pieces lie in. It is shared and not moved between threads, since the engine takes a buffer
   * that arrives for new memory, and answers a few of this size with a full garbage collection.
   */
  readonly buffer: SharedArrayBuffer;
}

export class ConvertJob implements TaskJob<ConvertTask, Converted> {
  private readonly reader: TaskReader;
  /** What is never written costs only addresses. */
  private bufferBytes = 2 * TASK_BYTES;

  constructor(
    spill: Spill,
    private readonly converter: Converter,
  ) {
    this.reader = new TaskReader(spill, converter.schema, converter.conversion.kept);
  }

  ready(): void {}

  async run(task: ConvertTask): Promise<Converted> {
    const started = performance.now();
    const rows = await this.reader.read(task);
    const readingMs = performance.now() - started;
    const isLarge = task.buffer !== undefined && task.buffer.byteLength >= this.bufferBytes;
    const buffer = isLarge ? task.buffer : new SharedArrayBuffer(this.bufferBytes);
    const arena = new Arena(buffer);
    const converted = await this.converter.convert(rows, task, arena);
    this.bufferBytes = arena.wantedBytes;
    return { ...converted, buffer, readingMs };
  }

  release(): void {
    this.reader.close();
  }
}

/** Schemas are Arrow streams: `all` has each column of the formula, and `read` those whose cells are counted. */
export interface CountSetup {
  readonly spill: SpillHandle;
  readonly params: RFormulaParams;
  readonly learned: Learnings;
  readonly all: Uint8Array;
  readonly read: Uint8Array;
  readonly spills: boolean;
}

export interface ConvertSetup {
  readonly spill: SpillHandle;
  readonly params: RFormulaParams;
  readonly spec: Spec;
  readonly predictor: object | undefined;
  readonly schema: Uint8Array;
  readonly conversion: Conversion;
}

/** The same jobs, as a worker makes them. */
export const FILE_JOBS: Readonly<Record<'parse' | 'count' | 'convert', JobClasses[string]>> = {
  parse: class extends ParseJob {
    constructor(spill: SpillHandle) {
      super(new Spill(spill));
    }
  },
  count: class extends CountJob {
    constructor({ spill, params, learned, all, read, spills }: CountSetup) {
      super(
        new Spill(spill),
        counterFor(new RFormula(params).startFit(learned), schemaIn(all)),
        schemaIn(read),
        spills,
      );
    }
  },
  convert: class extends ConvertJob {
    constructor({ spill, params, spec, predictor, schema, conversion }: ConvertSetup) {
      const formula = new RFormula(params).modelOf(spec);
      const model = { formula, predictor: predictor && (fromJSON(predictor) as Predictor) };
      super(new Spill(spill), new Converter(model, schemaIn(schema), conversion));
    }
  },
};
