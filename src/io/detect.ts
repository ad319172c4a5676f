// Detects a file's format from its content, and opens it with that format's reader.
import type { RFormulaError } from '../errors.js';
import { isArrow, openArrow } from './arrow/open.js';
import { type ByteSource, toRandomAccess } from './bytes.js';
import type { OpenFile, ReadContext } from './format.js';
import { cannotReadError, OTHER_SIGNATURE_BYTES, otherFormatOf } from './other-formats.js';
import { decompressed } from './packed/compression.js';
import { isZip, zipMembers } from './packed/zip.js';
import { zippedTable } from './packed/zipped-table.js';
import { isParquet, openParquet } from './parquet/open.js';
import { openCsv } from './text/csv.js';
import { startOfText, withUtf8 } from './text/encoding.js';
import { isJson, openJson } from './text/json.js';
import { isLibsvm, openLibsvm } from './text/libsvm.js';
import { isWorkbook, openWorkbook } from './workbook/open.js';

/** The number of bytes that identify a binary format. It is small, as a live Arrow stream may be slow to give more. */
const SIGNATURE_BYTES = 8;

/** Opens a file of any supported format, packed or not. The `format` option overrides the detection. */
export async function openFile(source: ByteSource, context: ReadContext): Promise<OpenFile> {
  return openUnpacked(decompressed(source, await source.start(SIGNATURE_BYTES), context.host), context, true);
}

/** Opens a zip archive, which is a workbook or holds one table. That table may be a workbook, but no other archive. */
async function openZip(bytes: ByteSource, context: ReadContext, isOutermost: boolean): Promise<OpenFile> {
  const stored = await toRandomAccess(bytes);
  const members = await zipMembers(stored, bytes.name, context.host);
  if (isWorkbook(members)) return openWorkbook(stored, bytes.name, members, context);
  const table = zippedTable(members, bytes.name, context.note);
  if (!isOutermost) throw cannotReadError(bytes.name, 'it is packed twice. Unpack it once');
  return openUnpacked(table, context, false);
}

async function openUnpacked(bytes: ByteSource, context: ReadContext, isOutermost: boolean): Promise<OpenFile> {
  const head = await bytes.start(SIGNATURE_BYTES);
  const cannotRead = (reason: string): RFormulaError => cannotReadError(bytes.name, reason);
  if (head.length === 0) throw cannotRead('it is empty');
  if (isZip(head)) return openZip(bytes, context, isOutermost);
  const { format = isParquet(head) ? 'parquet' : isArrow(head) ? 'arrow' : undefined } = context;
  if (format === 'parquet') return openParquet(bytes, context);
  if (format === 'arrow') return openArrow(bytes);
  const other = format ? undefined : otherFormatOf(await bytes.start(OTHER_SIGNATURE_BYTES));
  if (other) throw cannotRead(`it is ${other}`);
  return withUtf8(bytes, context, async (text) => {
    const start = await startOfText(text);
    if (start.trim() === '') throw cannotRead('it is empty');
    if (!format && isBinary(start))
      throw cannotRead('it is damaged, or is none of Parquet, Arrow, Excel, CSV, JSON and libsvm');
    const found = format ?? (context.delimiter ? 'csv' : isJson(start) ? 'json' : isLibsvm(start) ? 'libsvm' : 'csv');
    if (found === 'libsvm') return openLibsvm(text, context);
    if (found === 'json' || found === 'jsonl') return openJson(text, context);
    const file = await openCsv(text, found === 'tsv' ? { ...context, delimiter: context.delimiter ?? '\t' } : context);
    // Any text parses as a CSV table of one column, even an error page that was saved in place of the data. So reject
    // one whose extension names another format, and text with no delimiter or line end at all.
    const extension = /\.(parquet|arrows?|feather|jsonl?|libsvm|xlsx|zip)(\.gz|\.zst|\.bz2)?"$/i.exec(bytes.name)?.[1];
    const isDoubtful = (extension && file.columns.length === 1) || !/[\r\n,;\t]/.test(start);
    if (format || !isDoubtful) return file;
    throw cannotRead(`it is cut off, or holds text that is no ${extension ? `${extension} data` : 'table'}`);
  });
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
