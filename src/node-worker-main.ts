// The entry point of every worker in Node, which runs the bundle of node-worker.ts with its saved bytecode. The build
// makes it CommonJS, so that Node need not start its ES module loader.
import { join } from 'node:path';
import { runBundle } from './bundle-loader.js';

runBundle(join(__dirname, 'worker.cjs'), require);
