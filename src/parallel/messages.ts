// The messages between the calling thread and a worker.
import { RFormulaError, type RFormulaErrorCode, type Span } from '../errors.js';

/** The jobs that a worker can run, by kind. Each class is constructed from a setup of plain data. */
export type JobClasses = Readonly<Record<string, new (setup: never) => object>>;

/** A call to one method of one job on a worker. */
export interface Request {
  /** Matches the reply to this request. */
  readonly id: number;
  /** The id of the job to call. */
  readonly job: number;
  /** What the worker needs to build the job. Only a job's first request has it. */
  readonly start?: { readonly kind: string; readonly setup: unknown; readonly kernel: WebAssembly.Module };
  /** The name of the job's method. After `release`, the worker also forgets the job. */
  readonly method: string;
  readonly argument: unknown;
  /** The pooled buffers of the request's TransferList, which go back with the reply. */
  readonly pooled: ArrayBuffer[];
}

/** An error as plain data. Structured cloning would lose an RFormulaError's code and details. */
export interface SerializedError {
  readonly code?: RFormulaErrorCode;
  readonly message: string;
  readonly column?: string;
  readonly row?: number;
  readonly span?: Span;
}

/** A worker's answer to the request with the same `id`: a result or an error. */
export interface Reply {
  readonly id: number;
  readonly result?: unknown;
  readonly error?: SerializedError;
  readonly pooled?: ArrayBuffer[];
}

/** Serializes an error. Any error but an RFormulaError is unexpected, so its stack is sent as the message. */
export function serializeError(error: unknown): SerializedError {
  if (!(error instanceof RFormulaError)) return { message: (error as Error)?.stack ?? String(error) };
  const { code, message, column, row, span } = error;
  return { code, message, column, row, span };
}

/** Rebuilds the error that `serializeError` was given. */
export function deserializeError({ code, message, ...details }: SerializedError): Error {
  return code ? new RFormulaError(code, message, details) : new Error(`A worker failed: ${message}`);
}

/** Lists the buffers of an object's typed arrays, so that they can be transferred rather than copied. */
export function buffersIn(value: unknown): Transferable[] {
  const views = Object.values(value ?? {}).filter(ArrayBuffer.isView);
  return [...new Set(views.map(({ buffer }) => buffer as ArrayBuffer))];
}
