// The entry point of a WorkerPool's worker in a browser.
import { JOBS } from './jobs.js';
import { serve } from './serve.js';

const answer = serve(JOBS, (reply, transfer) => postMessage(reply, { transfer }));
addEventListener('message', ({ data }) => answer(data));
// The throw reaches the pool as an error event. Otherwise it would wait forever for a reply to the lost request.
addEventListener('messageerror', () => {
  throw new Error('a request could not be read');
});
