// Turns a command's input paths and flags into the files and options of a run.
import type { SourceFile } from '../io/host.js';
import { withCleanUp } from '../io/interrupts.js';
import { filesAtPath, sourceOfPipe } from '../io/node-files.js';
import { READ_RULES } from '../io/read-options.js';
import type { RFormulaModel } from '../stages/rformula/model.js';
import { type RunOptions, withFileRun } from '../streaming/file-run.js';
import { type FormulaFlags, formulaFrom, type InputFlags, UsageError } from './flags.js';
import { clearProgress, note, showProgress } from './terminal.js';

/** The path that means standard input or standard output. */
export const STANDARD_STREAM = '-';
const STANDARD_INPUT = 'standard input';

/** Calls `work` with the files at `paths` and the options from the flags. Ctrl-C meanwhile clears the progress bar. */
export async function withInput<T>(
  paths: readonly string[],
  flags: InputFlags,
  work: (files: SourceFile[], options: RunOptions) => Promise<T>,
): Promise<T> {
  if (paths.filter((path) => path === STANDARD_STREAM).length > 1)
    throw new UsageError('standard input can be read only once');
  const files: SourceFile[][] = [];
  for (const path of paths) {
    files.push(
      path === STANDARD_STREAM
        ? [{ bytes: sourceOfPipe(process.stdin, STANDARD_INPUT, STANDARD_INPUT) }]
        : await filesAtPath(path),
    );
  }
  const names = [...Object.keys(READ_RULES), 'threads'];
  const options: InputFlags = Object.fromEntries(Object.entries(flags).filter(([name]) => names.includes(name)));
  return withCleanUp(clearProgress, () => work(files.flat(), { ...options, onNote: note, onPass: showProgress }));
}

/** Fits a formula to files, for `fit` and `explain`. */
export function fitFiles(
  text: string,
  paths: readonly string[],
  flags: FormulaFlags & InputFlags,
): Promise<{ model: RFormulaModel; rows: number }> {
  const formula = formulaFrom(text, flags);
  return withInput(paths, flags, (files, options) =>
    withFileRun(files, options, async (run) => {
      const model = await run.fit(formula, await run.openForFormula(formula), false);
      return { model, rows: run.rowsRead };
    }),
  );
}
