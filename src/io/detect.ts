// Detects a file's format from its content, and opens it with that format's reader.
import { RFormulaError } from '../errors.js';
import { isArrow, openArrow } from './arrow/open.js';
import { type ByteSource, damagedFileError, decodedSource, startsWith } from './bytes.js';
import type { OpenFile, ReadContext } from './format.js';
import type { Host } from './host.js';
import { isParquet, openParquet } from './parquet/open.js';
import { openCsv } from './text/csv.js';
import { startOfText, withUtf8 } from './text/encoding.js';
import { isJson, openJson } from './text/json.js';
import { isLibsvm, openLibsvm } from './text/libsvm.js';

/** The number of bytes that identify a binary format. It is small, as a live Arrow stream may be slow to give more. */
const SIGNATURE_BYTES = 8;
const GZIP = '\x1f\x8b';
const UNPACK_ADVICE = 'Unpack it first; only gzip is read as it is';
/** The signatures of formats that are recognised but not read, each with the advice for its error message. */
const UNSUPPORTED_FORMATS = [
  ['PK\x03\x04', 'a zip archive, such as an Excel workbook. Save the table as CSV, or unpack it'],
  ['\xd0\xcf\x11\xe0', 'an old Excel workbook. Save the table as CSV'],
  ['\x28\xb5\x2f\xfd', `compressed with zstd. ${UNPACK_ADVICE}`],
  ['\xfd7zXZ', `compressed with xz. ${UNPACK_ADVICE}`],
  ['BZh91AY', `compressed with bzip2. ${UNPACK_ADVICE}`],
  ['FEA1', 'in Feather version 1. Save it as version 2, or as Parquet'],
  ['PARE', 'encrypted Parquet. Save it without encryption'],
  ['\x93NUMPY', 'a NumPy array, which has no column names. Save it as CSV or Parquet'],
];

/** Opens a file of any supported format, gzipped or not. The `format` option overrides the detection. */
export async function openFile(source: ByteSource, context: ReadContext): Promise<OpenFile> {
  const bytes = startsWith(await source.start(SIGNATURE_BYTES), GZIP) ? gunzipped(source, context.host) : source;
  const head = await bytes.start(SIGNATURE_BYTES);
  const cannotRead = (reason: string): RFormulaError =>
    new RFormulaError('BAD_FILE', `Cannot read ${bytes.name}: ${reason}.`);
  if (head.length === 0) throw cannotRead('it is empty');
  const { format = isParquet(head) ? 'parquet' : isArrow(head) ? 'arrow' : undefined } = context;
  if (format === 'parquet') return openParquet(bytes, context);
  if (format === 'arrow') return openArrow(bytes);
  const other = UNSUPPORTED_FORMATS.find(([signature]) => startsWith(head, signature));
  if (other && !format) throw cannotRead(`it is ${other[1]}`);
  return withUtf8(bytes, context, async (text) => {
    const start = await startOfText(text);
    if (start.trim() === '') throw cannotRead('it is empty');
    if (!format && isBinary(start))
      throw cannotRead('it is damaged, or is none of Parquet, Arrow, CSV, JSON and libsvm');
    const found = format ?? (context.delimiter ? 'csv' : isJson(start) ? 'json' : isLibsvm(start) ? 'libsvm' : 'csv');
    if (found === 'libsvm') return openLibsvm(text, context);
    if (found === 'json' || found === 'jsonl') return openJson(text, context);
    const file = await openCsv(text, found === 'tsv' ? { ...context, delimiter: context.delimiter ?? '\t' } : context);
    // Any text parses as a CSV table of one column, even an error page that was saved in place of the data. So reject
    // one whose extension names another format, and text with no delimiter or line end at all.
    const extension = /\.(parquet|arrows?|feather|jsonl?|libsvm)(\.gz)?"$/i.exec(bytes.name)?.[1];
    const isDoubtful = (extension && file.columns.length === 1) || !/[\r\n,;\t]/.test(start);
    if (format || !isDoubtful) return file;
    throw cannotRead(`it is cut off, or holds text that is no ${extension ? `${extension} data` : 'table'}`);
  });
}

function gunzipped(bytes: ByteSource, host: Host): ByteSource {
  async function* gunzip(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    try {
      yield* host.gunzip(chunks);
    } catch (cause) {
      throw damagedFileError(bytes.name, 'gzip', cause);
    }
  }
  return decodedSource(bytes, gunzip, true);
}

/**
 * Whether the start of a file looks like binary data. An export can leave a NUL or an escape in a cell, but text has
 * few control characters, and at most one in its first bytes.
 */
function isBinary(start: string): boolean {
  const MAX_CONTROL_SHARE = 0.05;
  const controls = /(?![\t\r\n\x7f-\x9f])\p{Cc}/gu;
  const count = (text: string): number => text.match(controls)?.length ?? 0;
  return (
    count(start.slice(0, SIGNATURE_BYTES)) > 1 ||
    count(start) > Math.max(SIGNATURE_BYTES, MAX_CONTROL_SHARE * start.length)
  );
}
