// Tests how the tasks of a run over files fare when a worker fails, with workers that are simulated on this thread.
import { expect, test } from 'vitest';
import { Connection } from '../../src/parallel/connection.js';
import { TaskScheduler } from '../../src/parallel/task-scheduler.js';

const TASKS = Array.from({ length: 12 }, (_, at) => at);

/** A worker that answers this many requests, and then dies. It doubles a task's number. */
const workerThatAnswers = (count) =>
  new Connection((onReply, onDeath) => {
    let requests = 0;
    const answer = ({ id, argument }) =>
      requests++ < count ? onReply({ id, result: { value: 2 * argument, by: 'worker' } }) : onDeath('exit code 1');
    return { post: (request) => setTimeout(answer, 5, request), keepAlive() {}, terminate: async () => {} };
  });

async function runWith(connection) {
  const local = { ready() {}, run: (task) => ({ value: 2 * task, by: 'caller' }), release() {} };
  const failures = [];
  const scheduler = new TaskScheduler(
    local,
    [connection],
    'double',
    () => undefined,
    (error) => failures.push(error),
  );
  async function* tasks() {
    yield* TASKS;
  }
  const results = [];
  for await (const [, result] of scheduler.results(tasks(), { resultsPerThread: 2 })) results.push(result);
  expect(results.map(({ value }) => value)).toEqual(TASKS.map((task) => 2 * task));
  return { threads: results.map(({ by }) => by), failures, finished: await scheduler.callWorkers('finish') };
}

test('a worker gets the first tasks while it starts', async () => {
  const { threads, failures, finished } = await runWith(workerThatAnswers(Infinity));
  expect(threads.slice(0, 3)).toEqual(['worker', 'worker', 'caller']);
  expect([failures.length, finished.length]).toEqual([0, 1]);
});

test('the calling thread takes over the tasks of a worker that cannot start', async () => {
  const { threads, failures, finished } = await runWith(workerThatAnswers(0));
  expect(new Set(threads)).toEqual(new Set(['caller']));
  expect([failures.length, finished.length]).toEqual([1, 0]);
});

test('a worker that dies after it has started fails the job, since it may hold counts', async () => {
  await expect(runWith(workerThatAnswers(2))).rejects.toThrow('A worker stopped before its work was done');
});
