// The job of one pass of `lm` or `glm` over files. The first pass, the survey, reads the input. It packs the rows that
// it keeps, as the numbers and level codes that the kernel takes, into the spill (temporary storage that all threads
// share). Every later pass reads only those, so strings are looked up and functions computed just once.
import type { Schema } from 'apache-arrow';
import { schemaFromStream } from '../io/arrow/streams.js';
import { Arena } from '../io/parts/arena.js';
import type { Span } from '../io/parts/part.js';
import { Spill, type SpillHandle } from '../io/parts/spill.js';
import type { TaskJob } from '../parallel/task-scheduler.js';
import type { Design } from '../stages/glm/design.js';
import { PassRunner } from '../stages/glm/pass-runner.js';
import type { Pass, PassResult } from '../stages/glm/passes.js';
import { SkipCounter } from './skip-counter.js';
import { withTaskFrame } from './task-frame.js';
import { type RowsTask, TaskReader } from './tasks.js';

/** The rows of one survey task, as they lie in the spill. */
export interface PackedTask {
  readonly packed: readonly Span[];
  /** The input rows that they came from, for progress. */
  readonly rows: number;
}

/** The result of a task. The sums stay in the job until `finish`. */
export interface RegressionResult extends PackedTask {
  /** The reasons for which rows were skipped, each with its count. */
  readonly skips: [string, number][];
  readonly readingMs: number;
}

/** Adds the rows of each task to this thread's share of a pass. */
export class RegressionJob implements TaskJob<RowsTask | PackedTask, RegressionResult> {
  private readonly runner: PassRunner;
  private readonly arena = new Arena();
  private reader: TaskReader | undefined;

  constructor(
    private readonly spill: Spill,
    private readonly schema: Schema,
    design: Design,
    pass: Pass,
  ) {
    this.runner = new PassRunner(design);
    this.runner.begin(pass);
  }

  ready(): void {}

  async run(task: RowsTask | PackedTask): Promise<RegressionResult> {
    const { spill, schema, runner, arena } = this;
    if ('packed' in task) {
      for (const span of task.packed) {
        arena.reset();
        runner.addPacked(spill.read(...span, arena));
      }
      return { packed: [], rows: task.rows, skips: [], readingMs: 0 };
    }
    const started = performance.now();
    this.reader ??= new TaskReader(spill, schema);
    const rows = await this.reader.read(task);
    const readingMs = performance.now() - started;
    const [packed, skips] = [[] as Span[], new SkipCounter()];
    const options = { onPacked: (bytes: Uint8Array) => packed.push(spill.add(bytes)), onInvalid: skips.onInvalid };
    withTaskFrame(task, rows, { schema, firstRow: task.firstRow }, (frame) => runner.addFrame(frame, options));
    return { packed, rows: task.rows, skips: skips.take(), readingMs };
  }

  /** Returns the result of all the tasks that this thread has run. */
  finish(): PassResult {
    return this.runner.finish();
  }

  release(): void {
    this.runner.release();
    this.reader?.close();
  }
}

/** What a worker needs to build a RegressionJob. */
export interface RegressionSetup {
  readonly spill: SpillHandle;
  /** The schema of the selected columns, as an Arrow stream. */
  readonly schema: Uint8Array;
  readonly design: Design;
  readonly pass: Pass;
}

/** A RegressionJob as a worker builds it. */
export class WorkerRegressionJob extends RegressionJob {
  constructor({ spill, schema, design, pass }: RegressionSetup) {
    super(new Spill(spill), schemaFromStream(schema), design, pass);
  }
}
