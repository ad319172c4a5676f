// Fits `lm` or `glm` to all the rows but those held out, and measures it on those. It holds one batch at a time.
import type { RecordBatch, Table } from 'apache-arrow';
import { allRows } from '../../columns/matrix.js';
import { extendTable, partsOf } from '../../columns/table-parts.js';
import { toFrame } from '../../columns/to-frame.js';
import { MAX_EXACT_ROWS, type Metrics, MetricsAccumulator } from '../../ml/metrics.js';
import { type Holdout, holdoutRows } from '../../ml/random-split.js';
import type { ConfidenceInterval, GlmModel } from '../../stages/glm/model.js';
import type { GlmOptions } from '../../stages/glm/options.js';
import { glmBatches, lmBatches } from '../../stages/glm/regress-batches.js';
import type { GlmSummary } from '../../stages/glm/summary.js';
import { withFileLocation } from '../../streaming/error-location.js';
import type { Task } from '../task.js';
import type { Dataset } from './dataset.js';
import { uniformAt } from './sample.js';

/** What to fit. It is a `glm` if the options have a family, and otherwise an `lm`. */
export interface RegressionSettings {
  readonly formula: string;
  readonly options: GlmOptions;
  /** The share of the rows that is held out, which may be 0. They are the same rows as with `--holdout`. */
  readonly holdout: number;
}

/** A fitted regression, as plain data. */
export interface RegressionResult {
  readonly summary: GlmSummary;
  /** The summary as R prints it. */
  readonly summaryText: string;
  readonly intervals: readonly ConfidenceInterval[];
  readonly notes: readonly string[];
  /** A random sample of the training rows, each as its fitted value `x`, and its response less that value, `y`. */
  readonly residuals: readonly { x: number; y: number }[];
  /** `metrics` is absent if no row was measured. */
  readonly heldOut: { readonly metrics?: Metrics; readonly rows: number; readonly skipped: number };
  /** The model as JSON. */
  readonly model: string;
}

/** About how many residuals are plotted. */
const PLOTTED_ROWS = 2000;
/** The random stream that picks them. */
const PLOTTING_STREAM = 98;

/** Fits and measures the regression. */
export async function regress(data: Dataset, settings: RegressionSettings, task: Task): Promise<RegressionResult> {
  const { formula, options, holdout: share } = settings;
  const training = new Side({ share, side: 'training' });
  const batches = data.batches(task, (pass) => `pass ${pass}`);
  async function* trainingBatches(): AsyncGenerator<Table | RecordBatch> {
    training.restart();
    for await (const batch of batches) yield training.next(batch);
  }
  const fit = options.family ? glmBatches : lmBatches;
  const model = await fit({ [Symbol.asyncIterator]: trainingBatches }, formula, {
    ...options,
    signal: task.signal,
  }).catch((error) => Promise.reject(training.locate(error)));
  const summary = model.summary();
  return {
    summary: { ...summary },
    summaryText: String(summary),
    intervals: model.confint(),
    notes: model.notes,
    ...(await measure(model, data, share, task)),
    model: JSON.stringify(model),
  };
}

/** Makes one pass, which scores the held-out rows and a sample of the others. */
async function measure(
  model: GlmModel,
  data: Dataset,
  share: number,
  task: Task,
): Promise<Pick<RegressionResult, 'residuals' | 'heldOut'>> {
  const lenient = model.withHandleInvalid('skip');
  const { numRows, numSkipped } = model.summary();
  const plottedShare = PLOTTED_ROWS / (numRows + numSkipped);
  const [heldOut, sums] = [new Side({ share, side: 'heldOut' }), new MetricsAccumulator(MAX_EXACT_ROWS)];
  const residuals: { x: number; y: number }[] = [];
  let [firstRow, heldOutRows] = [0, 0];
  for await (const batch of data.batches(task, () => 'measuring')) {
    const plotted = holdoutRows({ share, side: 'training' }, firstRow, batch.numRows).filter(
      (row) => uniformAt(firstRow + row, PLOTTING_STREAM) < plottedShare,
    );
    const { labels, predictions } = lenient.scoreLabelled(toFrame(rowsOf(batch, plotted)));
    for (const [row, x] of predictions.entries()) residuals.push({ x, y: labels[row] - x });
    try {
      const frame = toFrame(heldOut.next(batch), heldOutRows);
      sums.add(lenient.scoreLabelled(frame));
      heldOutRows += frame.numRows;
    } catch (error) {
      throw heldOut.locate(error);
    }
    firstRow += batch.numRows;
  }
  const rows = sums.numRows;
  return { residuals, heldOut: { metrics: rows > 0 ? sums.metrics() : undefined, rows, skipped: heldOutRows - rows } };
}

function rowsOf(batch: RecordBatch, rows: Uint32Array): Table | RecordBatch {
  return rows.length === batch.numRows ? batch : extendTable(partsOf(toFrame(batch)), rows, []);
}

/** Takes one side of a holdout from each batch in turn, and remembers where the latest rows came from. */
class Side {
  /** The number of rows of the data, and of this side, up to the end of the latest batch. */
  private seen = { all: 0, own: 0 };
  /** The same up to its start, with the rows that were taken from it. */
  private latest = { all: 0, own: 0, rows: allRows(0) };

  constructor(private readonly holdout: Holdout) {}

  restart(): void {
    this.seen = { all: 0, own: 0 };
  }

  next(batch: RecordBatch): Table | RecordBatch {
    const { all, own } = this.seen;
    const rows = holdoutRows(this.holdout, all, batch.numRows);
    this.latest = { all, own, rows };
    this.seen = { all: all + batch.numRows, own: own + rows.length };
    return rowsOf(batch, rows);
  }

  /** Makes an error about a row of the latest batch give that row's number in the data, and not in this side. */
  locate(error: unknown): unknown {
    const { all, own, rows } = this.latest;
    return withFileLocation(error, (row) => ({ place: { file: 'the data', firstRow: all }, index: rows[row - own] }));
  }
}
