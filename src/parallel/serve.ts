// The worker's end of a Connection, for both Node and browsers.
import { init } from '../kernel/module.js';
import { buffersIn, type JobClasses, type Reply, type Request, serializeError } from './messages.js';

type Methods = Record<string, (argument: unknown) => unknown>;

/** Returns a worker's request handler. It answers requests in order, and finishes each before it begins the next. */
export function serve(
  classes: JobClasses,
  post: (reply: Reply, transfer: Transferable[]) => void,
): (request: Request) => void {
  const jobs = new Map<number, Methods>();
  let last = Promise.resolve();
  async function answer({ id, job, start, method, argument, pooled }: Request): Promise<void> {
    try {
      if (start) {
        init(start.kernel);
        jobs.set(job, new classes[start.kind](start.setup as never) as Methods);
      }
      const methods = jobs.get(job) as Methods;
      if (method === 'release') jobs.delete(job);
      const result = await methods[method](argument);
      post({ id, result, pooled }, [...buffersIn(result), ...pooled]);
    } catch (error) {
      post({ id, error: serializeError(error) }, []);
    }
  }
  return (request) => {
    last = last.then(() => answer(request));
  };
}
