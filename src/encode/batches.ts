// Encodes a stream of tables as a stream of matrices, and chooses how many rows go into each matrix.
import type { Batches, Frame } from '../columns/frame.js';
import type { Matrix } from '../columns/matrix.js';
import { toFrames } from '../columns/to-frame.js';
import { clamp, roundDown } from '../kernel/kernel.js';
import type { Plan } from '../plan/compile.js';
import type { Encoder } from './encoder.js';
import type { Binder, Inputs } from './inputs.js';
import type { AnyEncodeOptions, BatchOptions } from './options.js';

/** The target size of a batch. One this small is still in the CPU cache when the caller reads it. */
const BATCH_BYTES = 2 ** 19;
/** A stored cell takes a float64 value and an int32 index. */
const SPARSE_CELL_BYTES = 12;
/** Caps the estimate of cells in a row with vectors, since a long vector may store only a few. */
const MAX_GUESSED_SPARSE_CELLS = 256;
const MAX_BATCH_ROWS = 2 ** 16;
/** The rows of a batch are rounded down to a multiple of this, if there are at least that many. */
const ROW_MULTIPLE = 256;
/** A batch of wide rows may be about this many times the target size. */
const MAX_OVERSIZE_FACTOR = 16;
/** How long a stream may run before it lets timers fire. An abort often comes from a timer. */
const MAX_BLOCKING_MS = 20;

/** About how many bytes a row of the matrix takes. */
export function matrixRowBytes(plan: Plan, layout: 'dense' | 'csr'): number {
  const cells = plan.cells.length > 0 ? Math.min(plan.maxPerRow, MAX_GUESSED_SPARSE_CELLS) : plan.maxPerRow;
  return layout === 'dense' ? plan.width * Float64Array.BYTES_PER_ELEMENT : cells * SPARSE_CELL_BYTES;
}

/** How many input rows to encode at a time, so that each matrix takes about `batchBytes`. */
export function defaultBatchRows(plan: Plan, { layout = 'dense' }: AnyEncodeOptions, batchBytes = BATCH_BYTES): number {
  // A CSC batch has an `indptr` entry for every column, a fixed cost that is best spread over many rows.
  if (layout === 'csc') return MAX_BATCH_ROWS;
  const rows = batchBytes / matrixRowBytes(plan, layout);
  // Wide batches do not fit the cache anyway, and with very few rows each, walking the plan would cost too much.
  const minRows = Math.min(ROW_MULTIPLE, Math.ceil(rows * MAX_OVERSIZE_FACTOR));
  return clamp(roundDown(rows, ROW_MULTIPLE), minRows, MAX_BATCH_ROWS);
}

/** Returns a function to await between steps of long work. It lets timers run now and then, and throws once aborted. */
export function abortChecker(signal: AbortSignal | undefined): () => Promise<void> {
  let lastYield = performance.now();
  return async () => {
    if (signal && performance.now() - lastYield > MAX_BLOCKING_MS) {
      await new Promise((resume) => setTimeout(resume));
      lastYield = performance.now();
    }
    signal?.throwIfAborted();
  };
}

/**
 * Makes the binder for a stream of batches. It lets a column first appear in a later batch, except under
 * `handleInvalid: 'error'`. There the missing values would be an error anyway, so the missing column is reported at
 * once.
 */
export function streamBinder(encoder: Encoder): Binder {
  return encoder.binder(encoder.mode !== 'error');
}

/** Yields each batch with its columns matched to the model. All use the encoder that was chosen for the first. */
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

/**
 * Yields the matrices for a stream of tables. A table of more than `batchRows` rows gives several, and a matrix whose
 * rows were all skipped is left out.
 *
 * @param encoderFor Returns the encoder to use. It is called once, with the first batch.
 */
export async function* encodeBatches(
  encoderFor: (first: Frame) => Encoder,
  batches: Batches,
  options: AnyEncodeOptions & BatchOptions,
): AsyncGenerator<Matrix> {
  const { layout, order, dtype, labelDtype, reuse, signal, onProgress } = options;
  const checkAbort = abortChecker(signal);
  let { out } = options;
  signal?.throwIfAborted();
  for await (const { encoder, frame, inputs } of boundFrames(encoderFor, batches)) {
    const batchRows = options.batchRows ?? defaultBatchRows(encoder.plan, options);
    for (let start = 0; start < frame.numRows; start += batchRows) {
      if (signal) await checkAbort();
      const rows = Math.min(batchRows, frame.numRows - start);
      const matrix = encoder.encode(inputs, start, rows, { layout, order, dtype, labelDtype, out });
      out = reuse ? matrix : undefined;
      onProgress?.(frame.firstRow + start + rows);
      if (matrix.numRows > 0) yield matrix;
    }
  }
}
