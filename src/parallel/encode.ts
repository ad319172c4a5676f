// The implementation of `WorkerPool.encodeBatches`, as a job for share-work.ts.
//
// The input is a series of frames (tables), and each is encoded in steps, one range of rows to one matrix. A step is
// "shared" if it runs while the workers are in use, so that several are under way at once and each needs its own
// memory. Otherwise the calling thread runs the steps one by one, and can write each into the same matrix.
import type { Batches, Frame } from '../columns/frame.js';
import type { Matrix } from '../columns/matrix.js';
import { defaultBatchRows, streamBinder } from '../encode/batches.js';
import type { Encoder } from '../encode/encoder.js';
import type { Binder } from '../encode/inputs.js';
import type { AnyEncodeOptions, BatchOptions } from '../encode/options.js';
import type { Connection } from './connection.js';
import type { PoolJobs } from './jobs.js';
import { buffersIn } from './messages.js';
import { RemoteJob } from './remote-job.js';
import { isCheapToSerialize } from './serialized-batch.js';
import { type FrameJob, type FrameSteps, shareWork, type Workers } from './share-work.js';

/** The default batch size. Larger than without a pool, as each may cost two messages, but no slower to encode. */
const BATCH_BYTES = 2 ** 21;
/** The approximate time to send one level (a category that the model has learned) to a worker. */
const MS_PER_LEVEL = 1e-4;

type Remote = RemoteJob<PoolJobs, 'encode'>;

/**
 * Encodes the batches and yields their matrices in order, using the workers while that is faster.
 * @param encoderFor returns the encoder, given the first frame of the input.
 */
export function encodeOnWorkers(
  workers: Workers,
  encoderFor: (first: Frame) => Encoder,
  batches: Batches,
  options: AnyEncodeOptions & BatchOptions,
): AsyncGenerator<Matrix> {
  return shareWork(new SharedEncode(encoderFor, options), workers, batches, options.signal);
}

class SharedEncode implements FrameJob<'encode', Matrix> {
  private encoder!: Encoder;
  /** Finds the model's input columns in each frame. */
  private binder: Binder | undefined;
  /** The matrix that the next unshared step overwrites. It may be the caller's, so it never goes to a worker. */
  private out: AnyEncodeOptions['out'];
  /** Results of shared steps that the consumer has finished with, so their memory can be reused. */
  private readonly reusableMatrices: Matrix[] = [];

  constructor(
    private readonly encoderFor: (first: Frame) => Encoder,
    private readonly options: AnyEncodeOptions & BatchOptions,
  ) {
    this.out = options.out;
  }

  open(frame: Frame): FrameSteps<'encode', Matrix> {
    this.encoder ??= this.encoderFor(frame);
    this.binder ??= streamBinder(this.encoder);
    const { encoder, options, reusableMatrices } = this;
    const { layout, order, dtype, labelDtype, reuse } = options;
    const inputs = this.binder.bind(frame);
    const batchRows = options.batchRows ?? defaultBatchRows(encoder.plan, options, BATCH_BYTES);
    const send = (job: Remote, start: number, rows: number, format: AnyEncodeOptions): Promise<Matrix> => {
      const [batch, transfers] = job.serialize(frame, inputs.names, start, rows);
      transfers.owned.push(...buffersIn(format.out));
      return job.call('encode', { batch, options: format }, transfers);
    };
    return {
      frame,
      stepRows: () => batchRows,
      canSend: () => isCheapToSerialize(frame, inputs.names),
      run: (start, rows, isShared) => {
        const out = isShared ? reusableMatrices.pop() : this.out;
        const matrix = encoder.encode(inputs, start, rows, { layout, order, dtype, labelDtype, out });
        if (!isShared) this.out = reuse ? matrix : undefined;
        return matrix;
      },
      send: (job, start, rows) =>
        send(job, start, rows, { layout, order, dtype, labelDtype, out: reusableMatrices.pop() }),
      // Encoding one row makes the worker build its tables of levels.
      warmUp: (job, start) => send(job, start, 1, { layout: 'csr' }),
    };
  }

  remote(connection: Connection): Remote {
    const { spec, mode, formulaText } = this.encoder;
    return new RemoteJob(connection, 'encode', { spec, mode, formulaText });
  }

  overheadMs(): number {
    return this.encoder.levels.reduce((sum, { size }) => sum + size, 0) * MS_PER_LEVEL;
  }

  accept(matrix: Matrix, rowsDone: number): boolean {
    this.options.onProgress?.(rowsDone);
    return matrix.numRows > 0;
  }

  beforeYield(matrix: Matrix): () => void {
    const reusable = this.options.reuse ? withWholeBuffers(matrix) : undefined;
    return () => {
      // The consumer may have transferred the buffers elsewhere, which leaves them detached and empty.
      if (reusable && buffersIn(reusable).every((buffer) => (buffer as ArrayBuffer).byteLength > 0))
        this.reusableMatrices.push(reusable);
    };
  }

  finish(): void {
    this.binder?.finish();
  }
}

/**
 * Returns the matrix with each typed array extended to its whole buffer. A worker writes only within the arrays that it
 * is given, and a sparse result's arrays are shorter than the capacity that encoding them needs.
 */
function withWholeBuffers(matrix: Matrix): Matrix {
  const whole = (part: unknown): unknown =>
    ArrayBuffer.isView(part) ? new (part.constructor as Float64ArrayConstructor)(part.buffer) : part;
  return Object.fromEntries(Object.entries(matrix).map(([name, part]) => [name, whole(part)])) as unknown as Matrix;
}
