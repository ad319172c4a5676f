// Both ends of a worker in Node.
import { parentPort, type ResourceLimits, Worker } from 'node:worker_threads';
import { packageFile } from '../package-files.js';
import type { Spawn } from './connection.js';
import type { JobClasses } from './messages.js';
import { serve } from './serve.js';

export function nodeSpawn(resourceLimits: ResourceLimits = {}): Spawn {
  return (onReply, onDeath) => {
    const script = packageFile('dist/bundles/worker-main.cjs');
    // A worker would inherit flags such as --input-type, under which it cannot load a file.
    const worker = new Worker(script, { execArgv: [], resourceLimits });
    worker.on('message', onReply);
    worker.on('messageerror', (error) => onDeath(error.message));
    worker.on('error', (error) => onDeath(error.message));
    worker.on('exit', (code) => onDeath(`exit code ${code}`));
    return {
      post: (request, transfer) => worker.postMessage(request, transfer as ArrayBuffer[]),
      hold: (held) => (held ? worker.ref() : worker.unref()),
      terminate: () => worker.terminate(),
    };
  };
}

export function serveInNode(classes: JobClasses): void {
  parentPort?.on(
    'message',
    serve(classes, (reply, transfer) => parentPort?.postMessage(reply, transfer as ArrayBuffer[])),
  );
}
