import { Connection, type Spawn } from './connection.js';

/** The limit on the `workers` and `threads` options. */
export const MAX_WORKERS = 256;

/** The workers of a `WorkerPool`, or of one run over files. Any of them can do any kind of job. */
export class WorkerSet {
  private connections: Connection[] = [];

  constructor(private readonly spawn: Spawn) {}

  /** Returns `count` workers. It starts new ones as needed, also to replace any that have died. */
  connect(count: number): readonly Connection[] {
    this.connections = this.connections.filter(({ alive }) => alive);
    while (this.connections.length < count) this.connections.push(new Connection(this.spawn));
    return this.connections.slice(0, count);
  }

  /** Stops all the workers. Work that is under way is rejected with `reason`. */
  async close(reason: Error): Promise<void> {
    await Promise.all(this.connections.splice(0).map((connection) => connection.end(reason)));
  }
}
