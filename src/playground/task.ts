// The types through which the page and its worker follow and cancel a call.

/** Lets the work of one call be cancelled, and report its progress. */
export interface Task {
  readonly signal: AbortSignal;
  report(progress: Progress): void;
}

/** How many rows or training iterations are done, and the loss if it is training. */
export interface Progress {
  readonly done: number;
  readonly total?: number;
  /** Names the pass over the rows, where the work takes several. `done` starts again with each. */
  readonly step?: string;
  readonly loss?: number;
}

/** The largest file that is built in memory for a download. A larger one must be streamed to disk. */
export const MAX_DOWNLOAD_BYTES = 2 ** 30;
