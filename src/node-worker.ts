// What every worker in Node runs. The build makes it one file, dist/bundles/worker.cjs.
import { JOBS } from './parallel/jobs.js';
import { serveInNode } from './parallel/node-threads.js';
import { FILE_JOBS } from './streaming/jobs.js';

serveInNode({ ...JOBS, ...FILE_JOBS });
