// The code of every worker in Node. It serves the jobs of `WorkerPool` and those of runs over files. The build bundles
// it as dist/bundles/worker.cjs.
import { JOBS } from './parallel/jobs.js';
import { serveInNode } from './parallel/node-threads.js';
import { inheritWording } from './streaming/flag-wording.js';
import { FILE_JOBS } from './streaming/jobs.js';

inheritWording();
serveInNode({ ...JOBS, ...FILE_JOBS });
