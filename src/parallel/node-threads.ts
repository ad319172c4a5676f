// Connects to `node:worker_threads`, both in the calling thread and in the worker.
import { MessageChannel, parentPort, type ResourceLimits, Worker, type WorkerOptions } from 'node:worker_threads';
import { packageFile, runsFromPackage, WORKER_SCRIPT } from '../package-files.js';
import type { Spawn } from './connection.js';
import type { JobClasses } from './messages.js';
import { serve } from './serve.js';

/** Returns a function that starts a Node worker with the given limits. */
export function nodeSpawn(resourceLimits: ResourceLimits = {}): Spawn {
  return (onReply, onDeath) => {
    // `execArgv` is emptied, or the worker would inherit flags such as --input-type that stop it loading a file.
    const options = { execArgv: [], resourceLimits };
    const worker = runsFromPackage() ? new Worker(packageFile(WORKER_SCRIPT), options) : startPacked(options, onDeath);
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

/** A worker's script that waits for the packed files, keeps them in `workerData`, and runs the real script. */
const RUN_PACKED_SCRIPT = `const { workerData } = require('node:worker_threads');
workerData.port.once('message', (files) => {
  Object.assign(workerData, files);
  require('node:vm').runInThisContext(files.script);
});`;

/**
 * Starts a worker in an app's bundle, which has no script file for it. The packed files load on first use, so they
 * follow on a port of their own, while requests wait in the usual one.
 */
function startPacked(options: WorkerOptions, onDeath: (reason: string) => void): Worker {
  const { port1, port2 } = new MessageChannel();
  Promise.all([import('#packed-worker'), import('#packed-parquet')]).then(
    ([script, parquet]) => port1.postMessage({ script: script.default, parquet: parquet.default }),
    (error) => onDeath(error.message),
  );
  return new Worker(RUN_PACKED_SCRIPT, { ...options, eval: true, workerData: { port: port2 }, transferList: [port2] });
}

/** Makes the current worker answer its parent's requests with the given jobs. */
export function serveInNode(classes: JobClasses): void {
  parentPort?.on(
    'message',
    serve(classes, (reply, transfer) => parentPort?.postMessage(reply, transfer as ArrayBuffer[])),
  );
}
