import type { Batches, Frame } from '../columns/frame.js';
import type { Matrix } from '../columns/matrix.js';
import { toFrames } from '../columns/to-frame.js';
import { clamp, roundDown } from '../kernel/kernel.js';
import type { Plan } from '../plan/compile.js';
import type { Encoder } from './encoder.js';
import type { Binder, Inputs } from './inputs.js';
import type { BatchOptions, EncodeOptions } from './options.js';

/** A batch of this size is still in the cache when its reader comes to it. */
const BATCH_BYTES = 2 ** 19;
const SPARSE_CELL_BYTES = 12;
const MOST_GUESSED_SPARSE_CELLS = 256;
const MOST_BATCH_ROWS = 2 ** 16;
const ROUND_ROWS = 256;
const MOST_STRETCH = 16;
/** How long a stream may keep timers, and so an abort, waiting. */
const LONGEST_TURN_MS = 20;

/** About how many bytes a row of the matrix takes. */
export function matrixRowBytes(plan: Plan, layout: 'dense' | 'csr'): number {
  const cells = plan.cells.length > 0 ? Math.min(plan.mostPerRow, MOST_GUESSED_SPARSE_CELLS) : plan.mostPerRow;
  return layout === 'dense' ? plan.width * Float64Array.BYTES_PER_ELEMENT : cells * SPARSE_CELL_BYTES;
}

export function defaultBatchRows(plan: Plan, { layout = 'dense' }: EncodeOptions, batchBytes = BATCH_BYTES): number {
  // A CSC batch has an entry for every column, which only many rows pay for.
  if (layout === 'csc') return MOST_BATCH_ROWS;
  const rows = batchBytes / matrixRowBytes(plan, layout);
  // Wide batches leave the cache anyway, and a few rows at a time would cost more in walking the plan.
  const least = Math.min(ROUND_ROWS, Math.ceil(rows * MOST_STRETCH));
  return clamp(roundDown(rows, ROUND_ROWS), least, MOST_BATCH_ROWS);
}

/** Returns a function to await between steps of long work. It lets timers run now and then, and throws once aborted. */
function abortChecker(signal: AbortSignal | undefined): () => Promise<void> {
  let turnStart = performance.now();
  return async () => {
    if (signal && performance.now() - turnStart > LONGEST_TURN_MS) {
      await new Promise((resume) => setTimeout(resume));
      turnStart = performance.now();
    }
    signal?.throwIfAborted();
  };
}

/** A binder for a stream. Where a missing value is an error anyway, a missing column is reported at once. */
export function streamBinder(encoder: Encoder): Binder {
  return encoder.binder(encoder.mode !== 'error');
}

/** Each batch, matched to the encoder that was given for the first. */
async function* boundFrames(
  encoderFor: (first: Frame) => Encoder,
  batches: Batches,
): AsyncGenerator<{ encoder: Encoder; frame: Frame; inputs: Inputs }> {
  let encoder: Encoder | undefined;
  let binder: Binder | undefined;
  for await (const frame of toFrames(batches)) {
    encoder ??= encoderFor(frame);
    binder ??= streamBinder(encoder);
    yield { encoder, frame, inputs: binder.bind(frame) };
  }
  binder?.finish();
}

export async function* encodeBatches(
  encoderFor: (first: Frame) => Encoder,
  batches: Batches,
  options: EncodeOptions & BatchOptions,
): AsyncGenerator<Matrix> {
  const { layout, order, dtype, reuse, signal, onProgress } = options;
  const checkAbort = abortChecker(signal);
  let { out } = options;
  signal?.throwIfAborted();
  for await (const { encoder, frame, inputs } of boundFrames(encoderFor, batches)) {
    const batchRows = options.batchRows ?? defaultBatchRows(encoder.plan, options);
    for (let start = 0; start < frame.numRows; start += batchRows) {
      if (signal) await checkAbort();
      const rows = Math.min(batchRows, frame.numRows - start);
      const matrix = encoder.encode(inputs, start, rows, { layout, order, dtype, out });
      out = reuse ? matrix : undefined;
      onProgress?.(frame.firstRow + start + rows);
      if (matrix.numRows > 0) yield matrix;
    }
  }
}
