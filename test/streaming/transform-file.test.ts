// Tests `transformFile`: its sources, options and errors, and that it cleans up. Also tests the spill and the checksums
// that it uses.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { fmClassifier, RFormula } from 'rformula';
import { readTable, transformFile } from 'rformula/io';
import { describe, expect, test } from 'vitest';
import { crc32, joinCrc32 } from '../../dist/io/crc32.js';
import { Spill } from '../../dist/io/parts/spill.js';
import { COMMAND, commandSandbox } from '../support/command.js';
import { fileOutcome, plainOutcome } from '../support/file-outcomes.js';
import { inRoot, runScript, scratchFolder } from '../support/scratch.js';

const ROWS = 70_000;
const CSV = `id,y,s,x\n${Array.from({ length: ROWS }, (_, row) => `${row},${row % 2},s${(row * row) % 41},${row % 89}\n`).join('')}`;
/** The same file with one more row, whose `x` is missing. */
const WITH_GAP = `${CSV}${ROWS},1,s1,\n`;
const formula = new RFormula('y ~ s + x');

test.each([
  ['y ~ scale(x) + poly(id, 2) + bs(x, df = 4)', 'spark', 'skip'],
  ['s ~ cut(x, 3) * lump(s, 3) + hashed(id, 8)', 'r', 'keep'],
])('%s learns from blocks what it does from a table', async (text, dialect, mode) => {
  const { path } = commandSandbox({ 'in.csv': WITH_GAP });
  const learning = new RFormula(text).setDialect(dialect).setHandleInvalid(mode);
  const expected = await plainOutcome(learning, path('in.csv'));
  expect(expected.numRows).toBeGreaterThanOrEqual(ROWS);
  expect(await fileOutcome(learning, path('in.csv'), path('out.arrow'), { threads: 3 })).toEqual(expected);
});

test('bytes, a Blob and streams give what the file does, for a formula and for a model', async () => {
  const { path, read } = commandSandbox({ 'in.csv': CSV });
  const { model } = await transformFile(formula, path('in.csv'), path('file.libsvm'));
  const bytes = Buffer.from(CSV);
  const sources = [
    () => bytes,
    () => new Blob([bytes]),
    () => new Blob([bytes]).stream(),
    () => Readable.from([bytes]),
  ];
  for (const stage of [formula, model]) {
    for (const source of sources) {
      await transformFile(stage, source(), path('out'), {
        to: 'libsvm',
        overwrite: true,
        threads: stage === model ? 1 : 2,
      });
      expect(read('out') === read('file.libsvm'), String(source)).toBe(true);
    }
  }
  expect(bytes.toString() === CSV).toBe(true);
});

test('it counts the rows, reports progress, and gives back the model', async () => {
  const { path } = commandSandbox({ 'a.csv': CSV, 'b.csv': WITH_GAP });
  const progress = [];
  const options = { keep: ['id'], onProgress: (rows) => progress.push(rows) };
  const skipping = formula.copy().setHandleInvalid('skip');
  const result = await transformFile(skipping, [path('a.csv'), path('b.csv')], path('out.parquet'), options);
  expect(result).toMatchObject({ model: { kind: 'RFormulaModel' }, numRows: 2 * ROWS, numSkipped: 1 });
  expect([progress.length > 1, progress.at(-1)]).toEqual([true, 2 * ROWS + 1]);
  expect(progress).toEqual(progress.toSorted((a, b) => a - b));
  expect((await readTable(path('out.parquet'))).schema.names).toEqual(['id', 'label', 'features']);
});

test('a model that predicts writes its predictions', async () => {
  const { path } = commandSandbox({ 'in.csv': CSV });
  const table = await readTable(path('in.csv'));
  const model = fmClassifier(table.slice(0, 500), 'y ~ s + x', { maxIter: 2 });
  expect((await transformFile(model, path('in.csv'), path('out.arrow'), { threads: 2 })).model).toBe(model);
  const column = (scored) => scored.getChild('prediction').toArray().join();
  expect(column(await readTable(path('out.arrow'))) === column(model.predict(table))).toBe(true);
});

test.each([
  ['out.npz', { threads: 1 }, { code: 'MISSING_VALUE', row: ROWS, column: 'x' }],
  ['out.npz', { threads: 3 }, { row: ROWS, message: expect.stringContaining('Line 70,002 of') }],
  ['out.npz', { keep: ['id'] }, { code: 'INVALID_PARAM' }],
  ['out.csv', { keep: ['di'] }, { code: 'COLUMN_NOT_FOUND' }],
  ['out.csv', { threads: 0 }, { code: 'INVALID_PARAM' }],
  ['out.csv', { to: 'xlsx' }, { code: 'INVALID_PARAM' }],
  ['out.csv', { thread: 2 }, { code: 'INVALID_PARAM' }],
  ['out.txt', {}, { code: 'INVALID_PARAM' }],
  ['in.csv', {}, { code: 'FILE_EXISTS' }],
  ['out.csv', { signal: AbortSignal.abort() }, { name: 'AbortError' }],
])('%s with %j is refused, and leaves no file', async (output, options, error) => {
  const { path, list } = commandSandbox({ 'in.csv': WITH_GAP });
  await expect(transformFile(formula, path('in.csv'), path(output), options)).rejects.toMatchObject(error);
  expect(list()).toEqual(['in.csv']);
});

test.each([1, 2])('an abort on %i threads keeps the old file', async (threads) => {
  const { path, list, read } = commandSandbox({ 'in.csv': CSV, 'out.csv': 'old' });
  const controller = new AbortController();
  const reason = new Error('enough');
  const options = { threads, overwrite: true, signal: controller.signal, onProgress: () => controller.abort(reason) };
  await expect(transformFile(formula, path('in.csv'), path('out.csv'), options)).rejects.toBe(reason);
  expect([list(), read('out.csv')]).toEqual([['in.csv', 'out.csv'], 'old']);
});

const IMPORTS = `import { RFormula } from '${inRoot('dist/index.js')}';
  import { readTable, transformFile, writeTable } from '${inRoot('dist/io.js')}';`;
/** A formula with so many features that its CSV takes seconds to write, which leaves time to interrupt it. */
const WIDE = 'y ~ s:factor(x)';
const script = (code) => ['--input-type=module', '-e', `${IMPORTS} const formula = new RFormula('${WIDE}'); ${code}`];

describe.runIf(process.platform === 'linux')('nothing is left behind', () => {
  describe.each([
    ['the command', [COMMAND, 'encode', WIDE, 'in.csv', '-o', 'out.csv', '--threads', '2']],
    ['transformFile', script(`await transformFile(formula, 'in.csv', 'out.csv', { threads: 1 });`)],
    [
      'writeTable',
      script(
        `const table = await readTable('in.csv'); await writeTable(formula.fit(table).transform(table), 'out.csv');`,
      ),
    ],
  ])('by %s', (_, args) => {
    test('after a full disk', () => {
      const { folder, list } = commandSandbox({ 'in.csv': CSV });
      const limited = ['-c', 'ulimit -f 100; exec "$@"', 'sh', process.execPath, ...args];
      const { status, stderr } = spawnSync('sh', limited, { cwd: folder, encoding: 'utf8' });
      expect([status, list()]).toEqual([1, ['in.csv']]);
      expect(stderr).toContain('Cannot write "out.csv"');
    });

    test('after Ctrl-C', async () => {
      const { folder, list } = commandSandbox({ 'in.csv': CSV });
      const child = spawn(process.execPath, args, { cwd: folder, stdio: 'ignore' });
      const closed = once(child, 'close');
      while (child.exitCode === null && !list().some((name) => name.startsWith('.out.csv'))) await setTimeout(5);
      child.kill('SIGINT');
      expect([await closed, list()]).toEqual([[null, 'SIGINT'], ['in.csv']]);
    });
  });

  test('no thread and no open file, after a success, an error or an abort', () => {
    const { folder } = commandSandbox({ 'in.csv': CSV, 'gap.csv': WITH_GAP });
    const printed = runScript(`${IMPORTS}
      import { readdirSync, readFileSync } from 'node:fs';
      import { Readable } from 'node:stream';
      const at = (name) => ${JSON.stringify(folder)} + '/' + name;
      const run = (input, options) =>
        transformFile(new RFormula('y ~ s + x'), input, at('out.npz'), { threads: 3, overwrite: true, ...options })
          .then(() => 'done', (error) => error.name);
      const held = () => ['fd', 'task'].map((kind) => readdirSync('/proc/self/' + kind).length).join();
      for (const name of ['in.parquet', 'in.arrow']) await writeTable(await readTable(at('in.csv')), at(name));
      await run(at('in.csv'));
      const [before, controller, ends] = [held(), new AbortController(), []];
      for (const name of ['in.csv', 'in.parquet', 'in.arrow', 'gap.csv']) ends.push(await run(at(name)));
      ends.push(await run(Readable.from([readFileSync(at('gap.csv'))])));
      ends.push(await run(at('in.parquet'), { signal: controller.signal, onProgress: () => controller.abort() }));
      console.log(ends.join(), held() === before || before + ' became ' + held());`);
    expect(printed).toBe('done,done,done,RFormulaError,RFormulaError,AbortError true');
  });
});

test('a spill gives back what overflowed into its file, which has no name', () => {
  const folder = scratchFolder();
  const spill = Spill.create(folder, 64);
  const runs = [3, 40, 0, 17, 5_000, 1].map((length) => Uint8Array.from({ length }, (_, at) => at + length));
  const spans = runs.map((bytes) => spill.add(bytes));
  expect(spans.map((span) => new Uint8Array(new Spill(spill.handle).read(...span)))).toEqual(runs);
  expect(readdirSync(folder)).toEqual([]);
  spill.close();
  expect(() => spill.add(runs[1])).toThrow('it is closed');
});

test('a spill needs its folder only once its memory is full', () => {
  const spill = Spill.create(`${scratchFolder()}/absent`, 64);
  expect([...spill.read(...spill.add(Uint8Array.of(1, 2)))]).toEqual([1, 2]);
  expect(() => spill.add(new Uint8Array(64))).toThrow('Cannot write a temporary file in');
});

test('the checksums of two runs of bytes join to that of both', () => {
  const bytes = readFileSync(inRoot('package-lock.json'));
  for (const cut of [0, 1, 7, 256, 4099, bytes.length - 1, bytes.length]) {
    const [first, second] = [bytes.subarray(0, cut), bytes.subarray(cut)];
    expect(joinCrc32(crc32(first), crc32(second), second.length)).toBe(crc32(bytes));
  }
});
