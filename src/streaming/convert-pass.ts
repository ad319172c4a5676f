import { schemaStream } from '../io/arrow/streams.js';
import { nodeHost } from '../io/node-host.js';
import type { Selection } from '../io/table.js';
import { type Target, withSink } from '../io/write/node-sinks.js';
import type { Piece } from '../io/write/output.js';
import { type Conversion, Converter, evenRanges } from './converter.js';
import { ConvertJob, type ConvertSetup, type ConvertTask } from './jobs.js';
import type { ModelParts } from './model-parts.js';
import { noteLosses } from './output-notes.js';
import type { Passes } from './passes.js';
import { Skips } from './skips.js';
import { forWorker, seriesOf } from './tasks.js';

/** What the last pass has written. */
export interface Written {
  readonly rows: number;
  /** The count of values in the matrix. */
  readonly stored: number;
  readonly skips: Skips;
}

/** A task's output is megabytes, so a thread may get only as far ahead as it needs to stay busy. */
const OUTPUTS_PER_THREAD = 2;

/** The last pass: the threads make the output's pieces, and this one writes them in order. */
export async function convertPass(
  passes: Passes,
  model: ModelParts,
  selection: Selection,
  conversion: Conversion,
  target: Target,
): Promise<Written> {
  const { spill, options } = passes;
  const { formula, predictor } = model;
  const converter = new Converter(model, selection.schema, conversion);
  const { format } = converter;
  // A pass that has counted has seen all the rows, even where the files do not say how many they have.
  const rows = selection.rows ?? (passes.rowsRead || undefined);
  const limits = rows === undefined ? undefined : { rows, valuesPerRow: formula.encoder.plan.mostPerRow };
  const shape = { ...converter.shape, limits };
  noteLosses(conversion.format, shape, passes.note);
  const setup = (): ConvertSetup => ({
    spill: spill.handle,
    params: formula.params.all(),
    spec: formula.encoder.spec,
    predictor: predictor?.toJSON(),
    schema: schemaStream(selection.schema, true),
    conversion,
  });
  const job = passes.share('convert', new ConvertJob(spill, converter), setup);
  const written = { rows: 0, stored: 0, skips: new Skips() };
  const spareBuffers: SharedArrayBuffer[] = [];
  async function* tasks(): AsyncGenerator<ConvertTask> {
    for await (const part of passes.tasks(selection, selection.schema))
      for (const [start, rows] of evenRanges(part.rows, converter.taskRows))
        yield { ...part, start, rows, buffer: spareBuffers.pop() };
  }
  async function* pieces(): AsyncGenerator<Piece> {
    const sharing = { resultsPerThread: OUTPUTS_PER_THREAD, signal: options.signal, forWorker, seriesOf };
    const results = job.results(tasks(), sharing);
    for await (const [, result] of passes.tracked(predictor ? 'Scoring' : 'Encoding', selection, results)) {
      written.rows += result.rows;
      written.stored += result.stored;
      written.skips.add(result.skips);
      yield* result.pieces;
      spareBuffers.push(result.buffer);
    }
  }
  try {
    await withSink(target, spill, passes.threads, (sink) => format.write(pieces(), sink, shape, nodeHost));
    return written;
  } finally {
    await job.release();
  }
}
