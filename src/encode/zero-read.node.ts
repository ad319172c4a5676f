// Zeroes memory on Node's thread pool, in a way that a synchronous call can wait for.
//
// Such a call cannot receive a callback. So one system call reads /dev/zero into the memory and then into a flag, and
// the flag's turning 0 shows that the memory is done.

const PENDING = 1;
const POLL_MS = 0.02;

/** The descriptor of /dev/zero, once it has been needed. It is null on a host where these reads cannot be used. */
let descriptor: number | null | undefined;

function openZeros(): number | null {
  // On x64, other cores see a thread's writes in their order, which is what makes the flag reliable.
  if (process.platform !== 'linux' || process.arch !== 'x64') return null;
  try {
    // Importing these modules would slow every start. Before Node 20.16 they cannot be loaded in this way.
    if (process.getBuiltinModule('node:os').availableParallelism() < 2) return null;
    return process.getBuiltinModule('node:fs').openSync('/dev/zero', 'r');
  } catch {
    return null;
  }
}

/** Whether this host allows a `ZeroRead`, and has a second core to run it. */
export function canReadZeros(): boolean {
  if (descriptor === undefined) descriptor = openZeros();
  return descriptor !== null;
}

/** A read that begins at once. Until it has ended, any write to its memory may be overwritten. */
export class ZeroRead {
  private readonly flag = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT)).fill(PENDING);
  /** Node holds this list until the callback has run, which keeps the memory alive for the read. */
  private readonly targets: NodeJS.ArrayBufferView[];

  constructor(memory: NodeJS.ArrayBufferView) {
    // Only the flag's low byte is set, and a single byte cannot be half written.
    this.targets = [memory, new Uint8Array(this.flag.buffer, 0, 1)];
    process.getBuiltinModule('node:fs').readv(descriptor as number, this.targets, () => this.targets.splice(0));
  }

  /** Whether the read has ended. One that failed never does. */
  hasEnded(): boolean {
    if (Atomics.load(this.flag, 0) === PENDING) return false;
    // Otherwise a loop that never yields to callbacks would keep the memory of all its results.
    this.targets.splice(0);
    return true;
  }

  /** Sleeps until the read has ended, or for about this long. Returns whether it has ended. */
  wait(milliseconds: number): boolean {
    const deadline = performance.now() + milliseconds;
    while (!this.hasEnded() && performance.now() < deadline) Atomics.wait(this.flag, 0, PENDING, POLL_MS);
    return this.hasEnded();
  }
}
