/** One task runs while the next waits, so that a worker is never idle between them. */
export const TASKS_PER_WORKER = 2;

/** Work that has been handed to a worker. The promise is wrapped, or `yield` would await it. */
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
 * source, and an error, the source's too, comes only after the results before it.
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
    // It is awaited in its turn, or never if an earlier one fails.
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
    // A source that is still working on a batch can be closed only after it, which may be never.
    const closed = tasks.return(undefined).catch(() => {});
    if (!pulling) await closed;
  }
}
