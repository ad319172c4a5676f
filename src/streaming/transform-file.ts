// The public `transformFile`. It checks its arguments, and loads the code that does the work on first use.

import { checkOptions, checkValue, FUNCTION, oneOf, rule, SIGNAL } from '../encode/option-rules.js';
import type { BatchOptions } from '../encode/options.js';
import { RFormulaError } from '../errors.js';
import { READ_RULES, type ReadOptions, type Source } from '../io/read-options.js';
import { filesOfAll } from '../io/sources.js';
import { MATRIX_FORMATS, TABLE_FORMATS } from '../io/write/format-names.js';
import { TEXT } from '../ml/params.js';
import type { Model } from '../ml/stage.js';
import { isStage, type Stage } from '../ml/stage.js';
import { planRun, predicts } from './model-run.js';
import { chosenFormat, THREADS, VECTORS_OPTIONS, type WriteOptions, writeRules } from './write-options.js';

/** The options that follow long work (`onProgress`) and cancel it (`signal`). */
export type Progress = Pick<BatchOptions, 'signal' | 'onProgress'>;

/** The options of `transformFile`: how to read the input, how to write the output, and how to run. */
export interface TransformFileOptions extends ReadOptions, WriteOptions, Progress {
  /** Input columns to copy to the output, such as ids; none by default. The npy and npz formats cannot hold them. */
  keep?: readonly string[];
  /**
   * How JSON Lines, Arrow and Parquet hold the features: `'dense'` as lists, `'sparse'` as Spark's vector struct, or by
   * default, `'auto'`, as the smaller of the two. `'spark'` chooses in the same way, but puts dense vectors into the
   * struct too, so that Spark can always train on the Parquet file.
   */
  vectors?: 'auto' | 'dense' | 'sparse' | 'spark';
  /**
   * How many threads do the work, including the caller's, from 1 to 256. By default it is one for small input, and up
   * to one a core for large input, as far as 500 MB of memory allows. The output does not depend on it.
   */
  threads?: number;
}

/** What `transformFile` resolves to. */
export interface TransformFileResult {
  /** The model that was fitted, or the one that was given. */
  model: Stage;
  /** The number of rows that were written. */
  numRows: number;
  /** The number of rows that `handleInvalid: 'skip'` left out. */
  numSkipped: number;
}

/**
 * Runs files through a model into a file, on threads and in bounded memory, as `rformula encode`, `transform` and
 * `predict` do. An `RFormula` is fitted on the input first. A model that predicts writes its predictions, and any other
 * its features. On failure, an existing output file is left as it was, and no partial file remains.
 *
 * @param stage An `RFormula`, or a fitted model: a formula, a predictor, or a formula followed by a predictor.
 * @param input One source, or several that are read as one table.
 * @param output The path to write. Its extension gives the format, unless `options.to` is set.
 *
 * @example
 * const { model, numRows } = await transformFile(new RFormula('clicked ~ country * hour'), 'clicks.csv', 'clicks.npz');
 * await transformFile(model, 'more-clicks.parquet', 'more.parquet', { keep: ['id'] });
 */
export async function transformFile(
  stage: Stage,
  input: Source | readonly Source[],
  output: string,
  options: TransformFileOptions = {},
): Promise<TransformFileResult> {
  const isRunnable = (value: unknown): boolean => isStage(value) && (value.kind === 'RFormula' || 'transform' in value);
  checkValue('stage', stage, rule('an RFormula or a fitted model', isRunnable));
  checkValue('output', output, TEXT);
  const model = stage as Model;
  // The formula is copied, so that calling one of its setters during the run does not affect the fit.
  const runnable =
    stage.kind === 'RFormula'
      ? stage.copy()
      : planRun(model, predicts(model) ? 'predictions' : 'features', 'the model');
  const choices = 'stages' in runnable && runnable.output === 'predictions' ? TABLE_FORMATS : MATRIX_FORMATS;
  const runRules = {
    keep: READ_RULES.columns,
    vectors: oneOf(...VECTORS_OPTIONS),
    threads: THREADS,
    signal: SIGNAL,
    onProgress: FUNCTION,
  };
  checkOptions(options, { ...READ_RULES, ...writeRules(choices), ...runRules });
  const { to, overwrite = false, keep: kept = [], vectors, onProgress, ...rest } = options;
  const format = chosenFormat(output, options, choices);
  if ((format === 'npy' || format === 'npz') && kept.length > 0) {
    const message = `${format} holds only numbers, so it cannot keep columns. An npz file has each row's number in row_index.`;
    throw new RFormulaError('INVALID_PARAM', message);
  }
  await (await import('../io/node-output.js')).checkWritable(output, overwrite);
  const [{ filesToFile }, { nodeHost }] = await Promise.all([
    import('./files-to-file.js'),
    import('../io/node-host.js'),
  ]);
  const files = await filesOfAll(input, nodeHost);
  const settings = { format, kept, vectors, dtype: 'float64' } as const;
  const { run, rows, rowsRead } = await filesToFile(runnable, files, { path: output, overwrite }, settings, {
    ...rest,
    onPass: (activity, rowsDone) => (activity === 'Encoding' || activity === 'Scoring') && onProgress?.(rowsDone),
  });
  return { model: stage.kind === 'RFormula' ? run.stages[0] : stage, numRows: rows, numSkipped: rowsRead - rows };
}
