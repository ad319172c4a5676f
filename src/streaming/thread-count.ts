// Chooses the number of threads for a run over files when the user has not set it.
import { availableParallelism } from 'node:os';

/** The default memory budget of a run. It uses about FIXED_BYTES, plus THREAD_BYTES for each thread. */
const MEMORY_BYTES = 500e6;
const FIXED_BYTES = 150e6;
const THREAD_BYTES = 110e6;

/** The input that justifies one more thread. Processing this much takes about as long as starting a worker. */
const BYTES_PER_THREAD = 2 ** 24;
const CELLS_PER_THREAD = 2 ** 22;

/**
 * Returns as many threads as the input's size justifies, within the limits of cores and memory.
 * @param cells is rows times columns, if known. For compressed files it predicts the work better than `bytes`.
 */
export function defaultThreads(bytes: number, cells = 0): number {
  const worthwhile = 1 + Math.floor(Math.max(bytes / BYTES_PER_THREAD, cells / CELLS_PER_THREAD));
  return Math.min(worthwhile, availableParallelism(), Math.floor((MEMORY_BYTES - FIXED_BYTES) / THREAD_BYTES));
}
