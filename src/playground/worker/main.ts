// The entry point of the playground's worker. It runs each request from the page as a method of one Session.
import { serializeError } from '../../parallel/messages.js';
import type { Task } from '../task.js';
import type { Answer, Request } from '../worker-client.js';
import { Session } from './session.js';

const session = new Session();
const running = new Map<number, AbortController>();
const post = (answer: Answer): void => postMessage(answer);

addEventListener('message', async ({ data: { id, name, argument } }: MessageEvent<Request>) => {
  if (name === 'cancel') return running.get(id)?.abort();
  const controller = new AbortController();
  const task: Task = { signal: controller.signal, report: (progress) => post({ id, progress }) };
  running.set(id, controller);
  try {
    post({ id, result: await session[name](argument as never, task) });
  } catch (error) {
    post({ id, error: serializeError(error) });
  } finally {
    running.delete(id);
  }
});
