import { type BatchOptions, checkOptions, checkValue, FUNCTION, rule, SIGNAL } from '../encode/options.js';
import { RFormulaError } from '../errors.js';
import { checkWritable } from '../io/node-output.js';
import { READ_RULES, type ReadOptions, type Source } from '../io/read-options.js';
import { filesOfAll } from '../io/sources.js';
import { MATRIX_FORMATS, TABLE_FORMATS } from '../io/write/format-names.js';
import { TEXT } from '../ml/params.js';
import { isStage, type Stage } from '../ml/stage.js';
import { partsOfModel } from './model-parts.js';
import { chosenFormat, THREADS, type WriteOptions, writeRules } from './write-options.js';

/** How to follow long work, and to stop it. */
export type Progress = Pick<BatchOptions, 'signal' | 'onProgress'>;

export interface TransformFileOptions extends ReadOptions, WriteOptions, Progress {
  /** Input columns to carry through to the output, such as ids. */
  keep?: readonly string[];
  /** How many threads do the work, the caller's among them. By default it follows the input's size and the cores. */
  threads?: number;
}

export interface TransformFileResult {
  /** The model that was fitted, or the one that was given. */
  model: Stage;
  /** The rows that were written, and those that `handleInvalid: 'skip'` left out. */
  numRows: number;
  numSkipped: number;
}

/**
 * Runs files through a model into a file, on threads and in bounded memory, as `rformula encode`, `transform` and
 * `predict` do. An `RFormula` is fitted on the input first. A model that predicts writes its predictions, and any other
 * its features. A failure leaves the old file, and no partial one.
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
  // A setter called meanwhile must not reach this fit.
  const work = stage.kind === 'RFormula' ? stage.copy() : partsOfModel(stage, 'the model');
  const choices = 'predictor' in work && work.predictor ? TABLE_FORMATS : MATRIX_FORMATS;
  const own = { keep: READ_RULES.columns, threads: THREADS, signal: SIGNAL, onProgress: FUNCTION };
  checkOptions(options, { ...READ_RULES, ...writeRules(choices), ...own });
  const { to, overwrite = false, keep: kept = [], onProgress, ...rest } = options;
  const format = chosenFormat(output, options, choices);
  if ((format === 'npy' || format === 'npz') && kept.length > 0) {
    const message = `${format} holds only numbers, so it cannot keep columns. An npz file has each row's number in row_index.`;
    throw new RFormulaError('INVALID_PARAM', message);
  }
  await checkWritable(output, overwrite);
  const [{ filesToFile }, { nodeHost }] = await Promise.all([
    import('./files-to-file.js'),
    import('../io/node-host.js'),
  ]);
  const files = await filesOfAll(input, nodeHost);
  const conversion = { format, kept, dtype: 'float64' } as const;
  const { model, rows, rowsRead } = await filesToFile(work, files, { path: output, overwrite }, conversion, {
    ...rest,
    onPass: (activity, rowsDone) => (activity === 'Encoding' || activity === 'Scoring') && onProgress?.(rowsDone),
  });
  return { model: stage.kind === 'RFormula' ? model.formula : stage, numRows: rows, numSkipped: rowsRead - rows };
}
