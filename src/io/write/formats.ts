// The formats that are written, by name and by extension.
import { arrowFileFormat, arrowStreamFormat } from './arrow-formats.js';
import { npyFormat, npzFormat } from './numpy-formats.js';
import { parquetFormat } from './parquet-format.js';
import { previewFormat } from './preview-format.js';
import { csvFormat, jsonLinesFormat, libsvmFormat, tsvFormat } from './text-formats.js';

export const FORMATS = {
  csv: csvFormat,
  tsv: tsvFormat,
  jsonl: jsonLinesFormat,
  libsvm: libsvmFormat,
  arrow: arrowFileFormat,
  arrows: arrowStreamFormat,
  parquet: parquetFormat,
  npy: npyFormat,
  npz: npzFormat,
  preview: previewFormat,
};

export type FormatName = keyof typeof FORMATS;

/** Those that hold any columns, and those together with the ones that hold only a matrix and its label. */
export const TABLE_FORMATS: readonly FormatName[] = ['csv', 'tsv', 'jsonl', 'arrow', 'arrows', 'parquet'];
export const MATRIX_FORMATS: readonly FormatName[] = [...TABLE_FORMATS, 'libsvm', 'npy', 'npz'];

const OTHER_EXTENSIONS: ReadonlyMap<string, FormatName> = new Map([
  ['ndjson', 'jsonl'],
  ['feather', 'arrow'],
  ['ipc', 'arrow'],
  ['svm', 'libsvm'],
  ['svmlight', 'libsvm'],
]);

/** The one of `choices` that a path's extension names, before any `.gz`. */
export function formatOfPath(path: string, choices: readonly FormatName[]): FormatName | undefined {
  const extension = /\.(\w+?)(?:\.gz)?$/.exec(path.toLowerCase())?.[1] ?? '';
  return choices.find((name) => name === (OTHER_EXTENSIONS.get(extension) ?? extension));
}
