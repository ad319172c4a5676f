import type { Batches, Frame } from '../columns/frame.js';
import type { Matrix } from '../columns/matrix.js';
import { defaultBatchRows, streamBinder } from '../encode/batches.js';
import type { Encoder } from '../encode/encoder.js';
import type { Binder } from '../encode/inputs.js';
import type { BatchOptions, EncodeOptions } from '../encode/options.js';
import { type Connection, RemoteJob } from './connection.js';
import type { PoolJobs } from './jobs.js';
import { buffersIn } from './messages.js';
import { isCheapToPack } from './parcel.js';
import { type FrameWork, type SharedJob, shareWork, type Workers } from './share-work.js';

/** Larger than in one thread, since a batch may cost two messages, but no slower to encode. */
const BATCH_BYTES = 2 ** 21;
/** About what it takes to post one of a model's levels to a worker. */
const MS_PER_LEVEL = 1e-4;

type Remote = RemoteJob<PoolJobs, 'encode'>;

export function encodeOnWorkers(
  workers: Workers,
  encoderFor: (first: Frame) => Encoder,
  batches: Batches,
  options: EncodeOptions & BatchOptions,
): AsyncGenerator<Matrix> {
  return shareWork(new SharedEncode(encoderFor, options), workers, batches, options.signal);
}

class SharedEncode implements SharedJob<'encode', Matrix> {
  private encoder!: Encoder;
  private binder: Binder | undefined;
  /** What the next step that is done alone writes over. It may be the caller's, so it never goes to a worker. */
  private out: Matrix | undefined;
  /** Results of shared steps that the reader is done with. */
  private readonly spent: Matrix[] = [];

  constructor(
    private readonly encoderFor: (first: Frame) => Encoder,
    private readonly options: EncodeOptions & BatchOptions,
  ) {
    this.out = options.out;
  }

  open(frame: Frame): FrameWork<'encode', Matrix> {
    this.encoder ??= this.encoderFor(frame);
    this.binder ??= streamBinder(this.encoder);
    const { encoder, options, spent } = this;
    const { layout, order, dtype, reuse } = options;
    const inputs = this.binder.bind(frame);
    const batchRows = options.batchRows ?? defaultBatchRows(encoder.plan, options, BATCH_BYTES);
    const send = (job: Remote, start: number, rows: number, format: EncodeOptions): Promise<Matrix> => {
      const [parcel, luggage] = job.pack(frame, inputs.names, start, rows);
      luggage.gifts.push(...buffersIn(format.out));
      return job.call('encode', { parcel, options: format }, luggage);
    };
    return {
      frame,
      stepRows: () => batchRows,
      canSend: () => isCheapToPack(frame, inputs.names),
      run: (start, rows, isShared) => {
        const out = isShared ? spent.pop() : this.out;
        const matrix = encoder.encode(inputs, start, rows, { layout, order, dtype, out });
        if (!isShared) this.out = reuse ? matrix : undefined;
        return matrix;
      },
      send: (job, start, rows) => send(job, start, rows, { layout, order, dtype, out: spent.pop() }),
      // One row has the worker build its tables of levels.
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

  lend(matrix: Matrix): () => void {
    const room = this.options.reuse ? withWholeBuffers(matrix) : undefined;
    return () => {
      // The reader may have transferred the batch elsewhere.
      if (room && buffersIn(room).every((buffer) => (buffer as ArrayBuffer).byteLength > 0)) this.spent.push(room);
    };
  }

  finish(): void {
    this.binder?.finish();
  }
}

/** A worker writes only within the views it is given, and a sparse result is shorter than the room it needed. */
function withWholeBuffers(matrix: Matrix): Matrix {
  const whole = (part: unknown): unknown =>
    ArrayBuffer.isView(part) ? new (part.constructor as Float64ArrayConstructor)(part.buffer) : part;
  return Object.fromEntries(Object.entries(matrix).map(([name, part]) => [name, whole(part)])) as unknown as Matrix;
}
