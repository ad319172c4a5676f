// The reader of Excel workbooks. The hucre library parses the sheet, which is then written as CSV text in memory and
// given to the CSV reader. So titles, headers, missing values and types follow one set of rules, and the line in a
// message is the sheet's row.
import { optionName } from '../../advice.js';
import { formatCount, quote, RFormulaError } from '../../errors.js';
import { suggest } from '../../formula/suggest.js';
import { damagedFileError, type RandomAccess, randomAccessOfArray, sourceOfRandomAccess } from '../bytes.js';
import type { OpenFile, ReadContext } from '../format.js';
import { cannotReadError } from '../other-formats.js';
import type { ZipMember } from '../packed/zip.js';
import { openCsv } from '../text/csv.js';
import { withDateColumns } from './date-columns.js';
import { type SheetText, sheetText } from './sheet-text.js';

/** The most XML that a workbook may unpack to. A million rows of 25 numbers take about this much. */
const MAX_XML_BYTES = 2 ** 30;

interface Sheet {
  readonly name: string;
  readonly index: number;
  readonly hidden?: boolean;
  readonly veryHidden?: boolean;
}

/** Whether a zip archive with these members is a workbook. */
export function isWorkbook(members: readonly ZipMember[]): boolean {
  return members.some(({ path }) => /^xl\/workbook\d*\.xml$/i.test(path));
}

/** Opens the sheet that `context.sheet` names, or else the first that is shown and has cells. */
export async function openWorkbook(
  stored: RandomAccess,
  file: string,
  members: readonly ZipMember[],
  context: ReadContext,
): Promise<OpenFile> {
  await checkMembers(members, file);
  const [name, { text, dates, points }] = await readSheet(await stored.read(0, stored.size), file, context).catch(
    (cause) => {
      throw damagedFileError(file, 'an Excel workbook', cause);
    },
  );
  const source = sourceOfRandomAccess(randomAccessOfArray(text), `sheet ${quote(name)} of ${file}`);
  // Numbers that are stored as text may have a decimal comma, but neither an option nor a guess may change a number cell.
  const decimal = points === 'ambiguous' ? '.' : points === 'clear' ? undefined : context.decimal;
  const table = await openCsv(source, { ...context, delimiter: ',', decimal, scanCsv: undefined });
  return withDateColumns(table, dates, context);
}

/** Checks the sizes and checksums of the XML, which the library does not do for a sheet that it reads as a stream. */
async function checkMembers(members: readonly ZipMember[], file: string): Promise<void> {
  const parts = members.filter(({ path }) => !/^xl\/(media|embeddings|pivotCache\/pivotCacheRecords)/.test(path));
  if (parts.reduce((sum, { size }) => sum + size, 0) > MAX_XML_BYTES) {
    const message = `Cannot read ${file}: it unpacks to more than ${formatCount(MAX_XML_BYTES / 2 ** 20)} MiB. Save the sheet as CSV.`;
    throw new RFormulaError('LIMIT', message);
  }
  for (const { bytes } of parts) for await (const _ of bytes.chunks());
}

/** Chooses a sheet, and returns its name and its cells. */
async function readSheet(bytes: Uint8Array, file: string, context: ReadContext): Promise<[string, SheetText]> {
  const { readXlsx, streamXlsxRows } = await import('hucre/xlsx');
  const sheets: Sheet[] = [];
  // The filter hears of every sheet, and by refusing them all keeps the library from parsing any.
  await readXlsx(bytes, { sheets: (sheet) => sheets.push(sheet) < 0 });
  const shown = sheets.filter(({ hidden, veryHidden }) => !hidden && !veryHidden);
  const choices = context.sheet === undefined ? shown : [namedSheet(sheets, context.sheet, file)];
  for (const [at, { name, index }] of choices.entries()) {
    const cells = await sheetText(streamXlsxRows(bytes, { sheet: index }), file);
    if (cells.text.length === 0) continue;
    const others = choices.slice(at + 1);
    if (others.length > 0)
      context.note(
        `Sheet ${quote(name)} of ${file} is read, and not ${namesOf(others)}. To read another, set ${optionName('sheet')}.`,
      );
    return [name, cells];
  }
  throw cannotReadError(file, context.sheet === undefined ? 'it is empty' : `sheet ${namesOf(choices)} is empty`);
}

/** Finds a sheet by its name, in which Excel ignores case, or else by its position from 1. */
function namedSheet(sheets: readonly Sheet[], wanted: string | number, file: string): Sheet {
  const isText = typeof wanted === 'string';
  const named = isText ? sheets.find(({ name }) => name.toLowerCase() === wanted.toLowerCase()) : undefined;
  const sheet = named ?? (/^\d+$/.test(String(wanted)) ? sheets[Number(wanted) - 1] : undefined);
  if (sheet) return sheet;
  const names = sheets.map(({ name }) => name);
  const advice = (isText && suggest(wanted, names)) || ` Its sheets are ${namesOf(sheets)}.`;
  throw new RFormulaError('INVALID_PARAM', `There is no sheet ${quote(wanted)} in ${file}.${advice}`);
}

const namesOf = (sheets: readonly Sheet[]): string => sheets.map(({ name }) => quote(name)).join(', ');
