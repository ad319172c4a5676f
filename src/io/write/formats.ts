import { arrowFileFormat, arrowStreamFormat } from './arrow-formats.js';
import type { FormatName } from './format-names.js';
import { npyFormat } from './npy-format.js';
import { npzFormat } from './npz-format.js';
import type { OutputFormat } from './output.js';
import { parquetFormat } from './parquet-format.js';
import { previewFormat } from './preview-format.js';
import { csvFormat, jsonLinesFormat, libsvmFormat, tsvFormat } from './text-formats.js';

/** Every output format, by name. A new format needs an entry here and a name in format-names.ts. */
export const FORMATS: Readonly<Record<FormatName, OutputFormat>> = {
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
