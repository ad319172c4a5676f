// The last pass of a run over files, which encodes the rows and writes the output. See file-run.ts for all passes.
import { missingLabelNote } from '../fit/notes.js';
import { schemaToStream } from '../io/arrow/streams.js';
import { nodeHost } from '../io/node-host.js';
import type { Selection } from '../io/table.js';
import { type Target, withSink } from '../io/write/node-sinks.js';
import type { EncodedBatch } from '../io/write/output.js';
import { BatchWriter, evenRanges, type OutputSettings } from './batch-writer.js';
import { ConvertJob, type ConvertSetup, type ConvertTask } from './jobs.js';
import type { ModelRun } from './model-run.js';
import { noteFormatLimits } from './output-notes.js';
import type { PassContext } from './pass-context.js';
import { serializeStage } from './serialized-stage.js';
import { SkipCounter } from './skip-counter.js';
import { serializeTask, seriesOf } from './tasks.js';

/** What the convert pass has written. */
export interface WriteTotals {
  readonly rows: number;
  /** The number of values stored in the matrix. */
  readonly stored: number;
  readonly skips: SkipCounter;
  /** The length of each row's features or probabilities, or 0 if there are none. */
  readonly width: number;
}

/** How many results a thread may have pending. Each is megabytes, so this is just enough to keep it busy. */
const OUTPUTS_PER_THREAD = 2;

/** Encodes the selected rows on all threads, and writes the encoded batches to `target` in input order. */
export async function convertPass(
  context: PassContext,
  run: ModelRun,
  selection: Selection,
  settings: OutputSettings,
  target: Target,
): Promise<WriteTotals> {
  const { spill, options } = context;
  const writer = new BatchWriter(run, selection.schema, settings);
  const { format } = writer;
  // If the files do not state their number of rows, an earlier count pass may have found it.
  const rows = selection.rows ?? (context.rowsRead || undefined);
  const limits = rows === undefined ? undefined : { rows, valuesPerRow: writer.producer.valuesPerRow };
  const shape = { ...writer.shape, limits };
  noteFormatLimits(settings.format, shape, context.note);
  const setup = (): ConvertSetup => ({
    spill: spill.handle,
    stages: run.stages.map(serializeStage),
    output: run.output,
    schema: schemaToStream(selection.schema, true),
    settings,
  });
  const job = context.share('convert', new ConvertJob(spill, writer), setup);
  const written = { rows: 0, stored: 0, skips: new SkipCounter(), width: shape.vectors?.width ?? 0 };
  const spareBuffers: SharedArrayBuffer[] = [];
  async function* tasks(): AsyncGenerator<ConvertTask> {
    for await (const part of context.tasks(selection, selection.schema))
      for (const [start, rows] of evenRanges(part.rows, writer.taskRows))
        yield { ...part, start, rows, buffer: spareBuffers.pop() };
  }
  async function* batches(): AsyncGenerator<EncodedBatch> {
    const sharing = { resultsPerThread: OUTPUTS_PER_THREAD, signal: options.signal, serializeTask, seriesOf };
    const results = job.results(tasks(), sharing);
    for await (const [, result] of context.tracked(
      run.output === 'predictions' ? 'Scoring' : 'Encoding',
      selection,
      results,
    )) {
      written.rows += result.rows;
      written.stored += result.stored;
      written.skips.add(result.skips);
      // A fit over files does not read a numeric response, so only this pass sees what it lacks.
      if (result.missingLabel !== undefined) context.note(missingLabelNote(result.missingLabel));
      yield* result.batches;
      spareBuffers.push(result.buffer);
    }
    // This is a run's last pass, so the workers can end while the file is completed and flushed.
    await job.release();
    void context.stopWorkers();
  }
  try {
    await withSink(target, spill, context.threads, (sink) => format.write(batches(), sink, shape, nodeHost));
    return written;
  } finally {
    await job.release();
  }
}
