// How many threads a run takes when it is not told.
import { availableParallelism } from 'node:os';

/** By default a run stays within this memory. It takes a fixed part, and about so much more for each thread. */
const MEMORY_BYTES = 500e6;
const FIXED_BYTES = 150e6;
const THREAD_BYTES = 110e6;

/** A worker takes about as long to start as one thread takes over this much input. */
const BYTES_PER_THREAD = 2 ** 24;
const CELLS_PER_THREAD = 2 ** 22;

/** @param cells counts where the file says how many rows it has, since compressed bytes say little of the work. */
export function defaultThreads(bytes: number, cells = 0): number {
  const worthwhile = 1 + Math.floor(Math.max(bytes / BYTES_PER_THREAD, cells / CELLS_PER_THREAD));
  return Math.min(worthwhile, availableParallelism(), Math.floor((MEMORY_BYTES - FIXED_BYTES) / THREAD_BYTES));
}
