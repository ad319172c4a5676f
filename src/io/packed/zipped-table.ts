// Finds the one table among the members of a zip archive.
import { pluralize, quote } from '../../errors.js';
import type { ByteSource } from '../bytes.js';
import { cannotReadError, otherFormatOfZip } from '../other-formats.js';
import type { ZipMember } from './zip.js';

/** What systems and Spark put beside a file: hidden files, the resource forks of macOS, and markers. */
const SYSTEM_FILE = /(^|\/)(\.[^./]|__MACOSX\/|_SUCCESS$|Thumbs\.db$|desktop\.ini$)/i;
/** What people put beside a table to describe it. */
const DOCUMENT = /(^|\/)(read_?me|licen[cs]e|copying|citation)[^/]*$|\.(md|pdf|docx?|rtf|html?|png|jpe?g)$/i;
const MAX_LISTED = 4;

/** Returns the member that holds the table, with a note if documents lie beside it. Throws unless there is just one. */
export function zippedTable(members: readonly ZipMember[], archive: string, note: (text: string) => void): ByteSource {
  const other = otherFormatOfZip(members.map(({ path }) => path));
  if (other) throw cannotReadError(archive, `it is ${other}`);
  const files = members.filter(({ path }) => !SYSTEM_FILE.test(path));
  const tables = files.length === 1 ? files : files.filter(({ path }) => !DOCUMENT.test(path));
  if (tables.length === 0) throw cannotReadError(archive, 'it is a zip archive with no table in it');
  if (tables.length > 1) {
    const contents = `${pluralize(tables.length, 'file')} (${listOf(tables)})`;
    throw cannotReadError(archive, `it is a zip archive of ${contents}, and not of one table. Unpack it first`);
  }
  const [table] = tables;
  const documents = files.filter((file) => file !== table);
  if (documents.length > 0) note(`Of ${archive}, ${quote(table.path)} is read, and not ${listOf(documents)}.`);
  return table.bytes;
}

function listOf(members: readonly ZipMember[]): string {
  const names = members.slice(0, MAX_LISTED).map(({ path }) => quote(path));
  return [...names, ...(members.length > MAX_LISTED ? ['...'] : [])].join(', ');
}
