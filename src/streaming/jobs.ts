// The three jobs of a run over files: parsing blocks of CSV, counting, and making output. Every thread has its own
// instance of a job. The calling thread builds it from live objects, and a worker from a setup of plain data.
import type { Schema } from 'apache-arrow';
import type { FitPass } from '../fit/fit-pass.js';
import type { FitSession } from '../fit/fit-session.js';
import type { LearnedByCall } from '../fit/spec.js';
import type { Counts } from '../fit/stats-collector.js';
import { schemaFromStream } from '../io/arrow/streams.js';
import { Arena } from '../io/parts/arena.js';
import type { Part } from '../io/parts/part.js';
import { Spill, type SpillHandle } from '../io/parts/spill.js';
import { type BlockResult, type BlockTask, CsvBlockParser } from '../io/text/csv-block-parser.js';
import type { EncodedBatch } from '../io/write/output.js';
import { frameOfSchema } from '../ml/schema-frame.js';
import type { JobClasses } from '../parallel/messages.js';
import type { TaskJob } from '../parallel/task-scheduler.js';
import { RFormula } from '../stages/rformula/estimator.js';
import type { RFormulaParams } from '../stages/rformula/params.js';
import { BatchWriter, type OutputSettings, TASK_BYTES, type TaskTotals } from './batch-writer.js';
import type { OutputKind } from './model-run.js';
import { WorkerRegressionJob } from './regression-job.js';
import { WorkerScoreJob } from './score-job.js';
import type { SerializedStage } from './serialized-stage.js';
import { deserializeStage } from './serialized-stage.js';
import { withTaskFrame } from './task-frame.js';
import { type RowsTask, TaskReader } from './tasks.js';

/** How long a task took to read its rows, in milliseconds. */
export interface Timing {
  readonly readingMs: number;
}

/** Parses blocks of CSV into the spill. */
export class ParseJob implements TaskJob<BlockTask, BlockResult | undefined> {
  readonly parser: CsvBlockParser;

  constructor(spill: Spill) {
    this.parser = new CsvBlockParser(spill);
  }

  ready(): void {}

  /**
   * Returns undefined if parsing fails. The block may merely have been cut in the middle of a row, so the caller parses
   * it again once the blocks before it are done, and a real error is thrown then.
   */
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

/** Creates a FitPass and shows it the whole schema, so that later batches need only the columns that it counts. */
export function fitPassFor(session: FitSession, schema: Schema): FitPass {
  const fitPass = session.startPass();
  fitPass.add(frameOfSchema(schema));
  return fitPass;
}

/** The result of a count task. The counts themselves stay in the job until `finish`. */
export type CountResult = Timing & Pick<Part, 'spilled'>;

/** Adds the rows of each task to this thread's FitPass. */
export class CountJob implements TaskJob<RowsTask, CountResult> {
  private readonly reader: TaskReader;

  /** @param shouldSpill says whether to keep the decoded columns in the spill for a later pass. */
  constructor(
    spill: Spill,
    private readonly fitPass: FitPass,
    private readonly schema: Schema,
    private readonly shouldSpill: boolean,
  ) {
    this.reader = new TaskReader(spill, schema);
  }

  ready(): void {}

  async run(task: RowsTask): Promise<CountResult> {
    const started = performance.now();
    const rows = await this.reader.read(task, this.shouldSpill);
    const readingMs = performance.now() - started;
    const shape = { schema: this.schema, firstRow: task.firstRow, mayOmitColumns: true };
    withTaskFrame(task, rows, shape, (frame) => this.fitPass.add(frame));
    return { spilled: rows.spilled, readingMs };
  }

  /** Returns the counts of all the tasks that this thread has run. */
  finish(): Counts[] {
    return this.fitPass.finish();
  }

  release(): void {
    this.fitPass.release();
    this.reader.close();
  }
}

/** The rows to encode, and the memory to encode them into. */
export interface ConvertTask extends RowsTask {
  /** The buffer of an earlier result, to be used again. */
  readonly buffer: SharedArrayBuffer | undefined;
}

/** The output of a convert task. */
export interface ConvertResult extends Timing, TaskTotals {
  readonly batches: readonly EncodedBatch[];
  /**
   * The memory that holds the encoded batches. It is shared rather than transferred between threads, because V8 counts
   * a transferred buffer as a new allocation, and a few of this size trigger a full garbage collection.
   */
  readonly buffer: SharedArrayBuffer;
}

/** Reads the rows of each task, and encodes them in the output format. */
export class ConvertJob implements TaskJob<ConvertTask, ConvertResult> {
  private readonly reader: TaskReader;
  /** The size of the next task's buffer. It can be generous, since pages that are never written use no memory. */
  private bufferBytes = 2 * TASK_BYTES;

  constructor(
    spill: Spill,
    private readonly writer: BatchWriter,
  ) {
    this.reader = new TaskReader(spill, writer.schema, writer.settings.kept);
  }

  ready(): void {}

  async run(task: ConvertTask): Promise<ConvertResult> {
    const started = performance.now();
    const rows = await this.reader.read(task);
    const readingMs = performance.now() - started;
    const isLargeEnough = task.buffer !== undefined && task.buffer.byteLength >= this.bufferBytes;
    const buffer = isLargeEnough ? task.buffer : new SharedArrayBuffer(this.bufferBytes);
    const arena = new Arena(buffer);
    const converted = await this.writer.convert(rows, task, arena);
    this.bufferBytes = arena.wantedBytes;
    return { ...converted, buffer, readingMs };
  }

  release(): void {
    this.reader.close();
  }
}

/** What a worker needs to build a CountJob. */
export interface CountSetup {
  readonly spill: SpillHandle;
  readonly params: RFormulaParams;
  readonly learned: LearnedByCall;
  readonly allowsCounts: boolean | undefined;
  /** The schema of all the selected columns, as an Arrow stream. */
  readonly all: Uint8Array;
  /** The schema of the columns whose cells are counted, as an Arrow stream. */
  readonly read: Uint8Array;
  readonly shouldSpill: boolean;
}

/** What a worker needs to build a ConvertJob. */
export interface ConvertSetup {
  readonly spill: SpillHandle;
  readonly stages: readonly SerializedStage[];
  readonly output: OutputKind;
  /** The schema of the selected columns, as an Arrow stream. */
  readonly schema: Uint8Array;
  readonly settings: OutputSettings;
}

/** The jobs of all passes, with the constructors that a worker calls on a setup. */
export const FILE_JOBS: Readonly<Record<'parse' | 'count' | 'convert' | 'score' | 'regression', JobClasses[string]>> = {
  parse: class extends ParseJob {
    constructor(spill: SpillHandle) {
      super(new Spill(spill));
    }
  },
  count: class extends CountJob {
    constructor({ spill, params, learned, allowsCounts, all, read, shouldSpill }: CountSetup) {
      super(
        new Spill(spill),
        fitPassFor(new RFormula(params).startFit(learned, allowsCounts), schemaFromStream(all)),
        schemaFromStream(read),
        shouldSpill,
      );
    }
  },
  score: WorkerScoreJob,
  regression: WorkerRegressionJob,
  convert: class extends ConvertJob {
    constructor({ spill, stages, output, schema, settings }: ConvertSetup) {
      const run = { stages: stages.map(deserializeStage), output };
      super(new Spill(spill), new BatchWriter(run, schemaFromStream(schema), settings));
    }
  },
};
