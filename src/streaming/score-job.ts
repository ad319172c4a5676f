// The job of a run that measures a model: each thread scores rows, and sends their labels and predictions back.
import type { Schema } from 'apache-arrow';
import { schemaFromStream } from '../io/arrow/streams.js';
import { Spill, type SpillHandle } from '../io/parts/spill.js';
import { type EvaluatedModel, scoreStages } from '../ml/evaluate.js';
import type { ScoredRows } from '../ml/scored-rows.js';
import type { TaskJob } from '../parallel/task-scheduler.js';
import { deserializeStage, type SerializedStage } from './serialized-stage.js';
import { withTaskFrame } from './task-frame.js';
import { type RowsTask, TaskReader } from './tasks.js';

/** The result of a score task. */
export interface ScoreResult {
  readonly scored: ScoredRows;
  /** The rows that the model was given, of which it may have skipped some. */
  readonly numGiven: number;
  readonly readingMs: number;
}

/** Scores the rows of each task. The last of `stages` predicts. */
export class ScoreJob implements TaskJob<RowsTask, ScoreResult> {
  private readonly reader: TaskReader;

  constructor(
    spill: Spill,
    private readonly stages: readonly EvaluatedModel[],
    private readonly schema: Schema,
  ) {
    this.reader = new TaskReader(spill, schema);
  }

  ready(): void {}

  async run(task: RowsTask): Promise<ScoreResult> {
    const started = performance.now();
    const rows = await this.reader.read(task);
    const readingMs = performance.now() - started;
    return withTaskFrame(task, rows, { schema: this.schema }, (frame) => ({
      scored: scoreStages(this.stages, frame),
      numGiven: frame.numRows,
      readingMs,
    }));
  }

  release(): void {
    this.reader.close();
  }
}

/** What a worker needs to build a ScoreJob. */
export interface ScoreSetup {
  readonly spill: SpillHandle;
  readonly stages: readonly SerializedStage[];
  /** The schema of the selected columns, as an Arrow stream. */
  readonly schema: Uint8Array;
}

/** A ScoreJob as a worker builds it. */
export class WorkerScoreJob extends ScoreJob {
  constructor({ spill, stages, schema }: ScoreSetup) {
    super(new Spill(spill), stages.map(deserializeStage), schemaFromStream(schema));
  }
}
