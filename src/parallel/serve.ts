import { init } from '../kernel/module.js';
import { JOBS } from './jobs.js';
import { buffersIn, postedError, type Reply, type Request } from './messages.js';

type Methods = Record<string, (argument: unknown) => unknown>;

/** A worker's handler of requests. It answers each one, in order. */
export function serve(post: (reply: Reply, transfer: Transferable[]) => void): (request: Request) => void {
  const jobs = new Map<number, Methods>();
  return ({ id, job, start, method, argument, crates }) => {
    try {
      if (start) {
        init(start.kernel);
        jobs.set(job, new JOBS[start.kind](start.setup as never) as unknown as Methods);
      }
      const methods = jobs.get(job) as Methods;
      if (method === 'release') jobs.delete(job);
      const result = methods[method](argument);
      post({ id, result, crates }, [...buffersIn(result), ...crates]);
    } catch (error) {
      post({ id, error: postedError(error) }, []);
    }
  };
}
