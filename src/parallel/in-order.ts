// Helpers to run tasks concurrently, get their results in order, and stop waiting on an abort.
/** How many tasks a worker is given at a time. One runs while the next waits, so the worker is never idle. */
export const TASKS_PER_WORKER = 2;

/** A task that has been started. The promise is wrapped, because an async generator would await a bare one. */
export interface Task<Result> {
  readonly result: Promise<Result>;
}

/** Settles as `promise` does, or with the signal's reason as soon as it aborts. */
export async function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return promise;
  let onAbort = (): void => {};
  const aborted = new Promise<never>((_, reject) => {
    onAbort = () => reject(signal.reason);
  });
  if (signal.aborted) onAbort();
  signal.addEventListener('abort', onAbort);
  try {
    return await Promise.race([aborted, promise]);
  } finally {
    signal.removeEventListener('abort', onAbort);
  }
}

/**
 * Keeps up to `limit()` tasks running, and yields their results in order. A finished result does not wait for a slow
 * source. An error, whether from a task or from the source, is thrown only after the results before it.
 */
export async function* inOrder<Result>(
  tasks: AsyncGenerator<Task<Result>>,
  limit: () => number,
  signal: AbortSignal | undefined,
): AsyncGenerator<Result> {
  const running: Promise<Result>[] = [];
  let pulling: Promise<void> | undefined;
  let exhausted = false;
  const enqueue = (result: Promise<Result>): void => {
    // Avoid an unhandled rejection: the result is awaited only in its turn, or never if an earlier one fails.
    result.catch(() => {});
    running.push(result);
  };
  const pull = async (): Promise<void> => {
    try {
      const next = await tasks.next();
      if (next.done) exhausted = true;
      else enqueue(next.value.result);
    } catch (error) {
      exhausted = true;
      enqueue(Promise.reject(error));
    }
    pulling = undefined;
  };
  try {
    while (!exhausted || running.length > 0) {
      signal?.throwIfAborted();
      if (!exhausted && running.length < limit()) pulling ??= pull();
      const first = running[0]?.then((result) => ({ result }));
      const done = await unlessAborted(
        Promise.race([first, pulling].filter((promise) => promise !== undefined)),
        signal,
      );
      if (!done) continue;
      running.shift();
      yield done.result;
    }
  } finally {
    // Do not wait for the source to close while it is still making a task, since that may never finish.
    const closed = tasks.return(undefined).catch(() => {});
    if (!pulling) await closed;
  }
}
