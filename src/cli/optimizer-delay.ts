// Makes V8 wait longer before it optimizes a JavaScript function, in a command that runs for more than a moment.
//
// The kernel does a job's work, and the JavaScript around it runs only a few thousand times. V8 still optimizes about a
// hundred of those functions on each thread, which is a fifth of the CPU time for a million rows of CSV. Loops that
// really are hot get optimized a few milliseconds later. The library leaves V8 alone, as the process is not its own.

/** Ten times V8's default for how many bytes of bytecode a function runs between two checks of whether it is hot. */
const FLAG = '--interrupt-budget=1320000';
/** The V8 of Node 20. Later ones tier up by other rules, and print a complaint about a flag that they do not know. */
const V8_WITH_FLAG = '11.';
/** Saved bytecode is refused once a flag has changed, so the workers get this long to load theirs. */
const WAIT_MS = 70;
/** With more cores than this, one is free for the optimizer, since the default count of threads stops here. */
const MAX_CORES = 3;

/** Schedules the change. A command that ends sooner never makes it. */
export function delayOptimizer(): void {
  if (!process.versions.v8.startsWith(V8_WITH_FLAG)) return;
  setTimeout(() => {
    if (require('node:os').availableParallelism() <= MAX_CORES) require('node:v8').setFlagsFromString(FLAG);
  }, WAIT_MS).unref();
}
