// `lmBatches` and `glmBatches`, which hold one batch at a time and read the batches again for each pass.
import { makeData, Struct } from '../../columns/arrow.js';
import { ArrowFrame } from '../../columns/arrow-frame.js';
import type { Batches, Frame } from '../../columns/frame.js';
import { allRows } from '../../columns/matrix.js';
import { partsOf } from '../../columns/table-parts.js';
import { takeRows } from '../../columns/take.js';
import { isRepeatable, toFrames } from '../../columns/to-frame.js';
import { abortChecker } from '../../encode/batches.js';
import { formulaToFit } from './design.js';
import type { GlmModel } from './model.js';
import {
  type GlmOptions,
  PROGRESS_RULES,
  type Progress,
  type RegressionOptions,
  type Settings,
  settingsOf,
} from './options.js';
import { beginPass, type PassRunner } from './pass-runner.js';
import { regressionSteps } from './regress.js';

/** How many rows are worked on between two looks at the signal, and two reports of progress. */
const STEP_ROWS = 2 ** 16;
const KEPT_NOTE =
  'The batches can be read only once, and a regression needs several passes, so they were all kept in memory. To stream, pass an object that starts afresh each time it is iterated, as readBatches returns.';

/**
 * Equal to `lm` on all the rows, in memory that does not grow with them. It reads the batches about four times. If they
 * come from an iterator or a stream, which can be read only once, it keeps a copy of them instead, and notes that.
 *
 * @example
 * const model = await lmBatches(readBatches('sales.parquet'), 'price ~ rooms + city');
 */
export async function lmBatches(
  batches: Batches,
  formula: string,
  options?: RegressionOptions & Progress,
): Promise<GlmModel> {
  return regressBatches(batches, settingsOf('lm', formula, options, PROGRESS_RULES), { ...options });
}

/**
 * Equal to `glm` on all the rows. It holds the batches as `lmBatches` does, and reads them once more for each iteration.
 *
 * @example
 * const model = await glmBatches(readBatches('clicks.parquet'), 'clicked ~ country + hour', { family: 'binomial' });
 */
export async function glmBatches(
  batches: Batches,
  formula: string,
  options?: GlmOptions & Progress,
): Promise<GlmModel> {
  return regressBatches(batches, settingsOf('glm', formula, options, PROGRESS_RULES), { ...options });
}

async function regressBatches(
  batches: Batches,
  settings: Settings,
  { signal, onProgress }: Progress,
): Promise<GlmModel> {
  const checkAbort = abortChecker(signal);
  const kept: Frame[] | undefined = isRepeatable(batches) ? undefined : [];
  /** Calls `open` with each batch, and what that returns with each range of its rows. */
  const readAll = async (open: (frame: Frame) => (start: number, count: number) => void): Promise<void> => {
    for await (const frame of kept ?? toFrames(batches)) {
      const add = open(frame);
      for (let start = 0; start < frame.numRows; start += STEP_ROWS) {
        await checkAbort();
        const count = Math.min(STEP_ROWS, frame.numRows - start);
        add(start, count);
        onProgress?.(frame.firstRow + start + count);
      }
    }
  };
  let runner: PassRunner | undefined;
  try {
    const estimator = formulaToFit(settings);
    await checkAbort();
    for await (const frame of kept ? toFrames(batches) : []) {
      kept?.push(copyOf(frame));
      await checkAbort();
    }
    const formula = await estimator.fitInPasses(async (session) => {
      const pass = session.startPass();
      try {
        await readAll((frame) => pass.open(frame));
        return pass.finish();
      } finally {
        pass.release();
      }
    });
    const steps = regressionSteps(settings, formula, kept && [KEPT_NOTE]);
    for (let step = steps.next(); ; step = steps.next([runner.finish()])) {
      if (step.done) return step.value;
      const current = beginPass(runner, step.value);
      runner = current;
      await readAll((frame) => current.open(frame));
    }
  } finally {
    runner?.release();
  }
}

/** Copies a batch, since its source may use the same memory for the next. */
function copyOf(frame: Frame): Frame {
  const { schema, batches } = partsOf(frame);
  const { firstRow, mayOmitColumns } = frame;
  const copies = batches.map(({ length, children }) => {
    const rows = allRows(length);
    const copied = children.map((child, at) => takeRows(child, rows, { column: schema.fields[at].name, firstRow }));
    return makeData({ type: new Struct(schema.fields), length, children: copied });
  });
  return new ArrowFrame(schema, copies, firstRow, mayOmitColumns);
}
