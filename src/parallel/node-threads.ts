// Connects to `node:worker_threads`, both in the calling thread and in the worker.
import { parentPort, type ResourceLimits, Worker } from 'node:worker_threads';
import { packageFile } from '../package-files.js';
import type { Spawn } from './connection.js';
import type { JobClasses } from './messages.js';
import { serve } from './serve.js';

/** Returns a function that starts a Node worker with the given limits. */
export function nodeSpawn(resourceLimits: ResourceLimits = {}): Spawn {
  return (onReply, onDeath) => {
    const script = packageFile('dist/bundles/worker-main.cjs');
    // `execArgv` is emptied, or the worker would inherit flags such as --input-type that stop it loading a file.
    const worker = new Worker(script, { execArgv: [], resourceLimits });
    worker.on('message', onReply);
    worker.on('messageerror', (error) => onDeath(error.message));
    worker.on('error', (error) => onDeath(error.message));
    worker.on('exit', (code) => onDeath(`exit code ${code}`));
    return {
      post: (request, transfer) => worker.postMessage(request, transfer as ArrayBuffer[]),
      keepAlive: (isKeptAlive) => (isKeptAlive ? worker.ref() : worker.unref()),
      terminate: () => worker.terminate(),
    };
  };
}

/** Makes the current worker answer its parent's requests with the given jobs. */
export function serveInNode(classes: JobClasses): void {
  parentPort?.on(
    'message',
    serve(classes, (reply, transfer) => parentPort?.postMessage(reply, transfer as ArrayBuffer[])),
  );
}
