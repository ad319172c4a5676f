// The entry of every worker in Node. The build makes it CommonJS, as it does the command's.
import { join } from 'node:path';
import { runBundle } from './bundle-loader.js';

runBundle(join(__dirname, 'worker.cjs'), require);
