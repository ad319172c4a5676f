import type { FormatName } from '../io/write/format-names.js';
import type { OutputShape } from '../io/write/output.js';

/** Calls `note` if the format cannot store the label or the offset, or needs a label that the input lacks. */
export function noteFormatLimits(format: FormatName, shape: OutputShape, note: (text: string) => void): void {
  if (format === 'npy' && shape.result)
    note('An npy file holds only the features. To get the label too, write npz, Parquet or CSV.');
  if ((format === 'npy' || format === 'libsvm') && shape.offset)
    note(`The ${format} format has no place for the offset. To get it, write npz, Parquet or CSV.`);
  if (format === 'libsvm' && !shape.result) note('The input has no response, so each line has the label 0.');
}
