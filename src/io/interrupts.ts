// Runs clean-ups, such as removing a temporary file, even if the process exits or is ended by a signal.

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

const pending = new Set<() => void>();

function cleanUp(): void {
  for (const work of pending) work();
}

function onSignal(signal: NodeJS.Signals): void {
  // An app with a listener of its own decides whether to end. If it does, the listener for `exit` cleans up.
  if (process.listenerCount(signal) > 1) return;
  cleanUp();
  listen('off');
  // Raise the signal again, so that the shell sees that it ended the process.
  process.kill(process.pid, signal);
}

function listen(change: 'prependListener' | 'off'): void {
  // Our listener goes first, so that an app's `once` listener is still registered when `onSignal` counts them.
  for (const signal of SIGNALS) process[change](signal, onSignal);
  process[change]('exit', cleanUp);
}

/**
 * Runs `work`, and calls `atEnd` if the process ends meanwhile. Signals are listened to only during such work, because
 * a listener runs only between tasks, and would make Ctrl-C wait for a long synchronous one.
 */
export async function withCleanUp<T>(atEnd: () => void, work: () => Promise<T>): Promise<T> {
  const own = (): void => atEnd();
  if (pending.size === 0) listen('prependListener');
  pending.add(own);
  try {
    return await work();
  } finally {
    pending.delete(own);
    if (pending.size === 0) listen('off');
  }
}
