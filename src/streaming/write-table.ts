// The public `writeTable`. It checks its arguments, and loads the writers on first use.
import type { Data } from '../columns/frame.js';
import { toFrame } from '../columns/to-frame.js';
import { checkOptions, checkValue } from '../encode/option-rules.js';
import { MATRIX_FORMATS } from '../io/write/format-names.js';
import { TEXT } from '../ml/params.js';
import { chosenFormat, type WriteOptions, writeRules } from './write-options.js';

/**
 * Writes a table to a file, a few megabytes at a time. The path's extension gives the format, unless `options.to` is
 * set. On failure, an existing file is left as it was, and no partial file remains.
 *
 * - Parquet and Arrow keep names, types, nulls and metadata. Dictionaries and string views become plain values.
 * - CSV and TSV give each cell of a vector a column, named from `ml_attr` or else `NAME_0`, `NAME_1` and so on. Where
 *   such a name is taken, the vector's own goes in front. Text that a spreadsheet would run gets an apostrophe.
 * - JSON Lines keeps lists and structs, Spark's vectors among them. JSON has no NaN, so that is written as null.
 * - libsvm takes `features` and `label` (0 without one), npz takes `offset` too, and npy only `features`. They reject a
 *   table with any other column.
 *
 * @example
 * await writeTable(model.transform(table), 'features.parquet');
 * await writeTable([{ id: 1, score: 0.25 }], 'scores.csv.gz', { overwrite: true });
 */
export async function writeTable(data: Data, path: string, options: WriteOptions = {}): Promise<void> {
  const frame = toFrame(data);
  checkValue('path', path, TEXT);
  checkOptions(options, writeRules(MATRIX_FORMATS));
  const format = chosenFormat(path, options, MATRIX_FORMATS);
  const { overwrite = false } = options;
  await (await import('../io/node-output.js')).checkWritable(path, overwrite);
  const { tableToFile } = await import('./table-to-file.js');
  await tableToFile(frame, format, { path, overwrite });
}
