// Walks the pages of one flat column chunk. A chunk is perhaps a dictionary page, and then data pages:
//
//     version 1:  header | compressed( length of the levels | levels | values )
//     version 2:  header | levels | compressed( values )
//
// A column that can be null has a level for each row, 1 for a value and 0 for a null. A null has no value.
import { viewOf } from '../bytes.js';
import { crc32 } from '../crc32.js';
import type { LocalReader } from '../parts/local-reader.js';
import { extentOf } from './footer.js';
import { DATA_PAGE, DATA_PAGE_V2, DICTIONARY_PAGE, ENCODING, PAGE, PAGE_TYPE } from './ids.js';
import { type Decompress, UnsupportedPage } from './page-codecs.js';
import { EndsEarly, readStruct, type Struct } from './thrift.js';

export interface Page {
  readonly isDictionary: boolean;
  /** The rows of a data page, or the entries of a dictionary. */
  readonly count: number;
  /** Reads and unpacks the page. One that is passed over costs only its header. */
  open(): { readonly encoding: number; readonly levels?: Uint8Array; readonly values: Uint8Array };
}

/** A header is a few dozen bytes, unless it has long strings in its statistics. */
const USUAL_HEADER_BYTES = 256;
const LENGTH_BYTES = 4;

/** For compressed bytes, which are unpacked at once. */
let scratch = new Uint8Array();

/** A page as the file holds it. */
interface StoredPage {
  readonly header: Struct;
  /** Its bytes, checked against its checksum if it has one. Transient ones are valid only until the next read. */
  read(isTransient: boolean): Uint8Array;
}

export function* pagesOf(
  reader: LocalReader,
  chunk: Struct,
  isNullable: boolean,
  decompress: Decompress | undefined,
): Generator<Page, void> {
  for (const stored of storedPages(reader, chunk)) {
    const page = pageOf(stored, isNullable, decompress);
    if (page.count < 0) throw new Error('a page has a negative count of values');
    yield page;
  }
}

/** Throws if a page of the chunk does not match its checksum. For chunks that go to the library, which ignores them. */
export function verifyChecksums(reader: LocalReader, chunk: Struct): void {
  for (const { header, read } of storedPages(reader, chunk)) {
    // A writer gives a checksum to every page or to none.
    if (!header.has(PAGE.checksum)) return;
    read(true);
  }
}

function* storedPages(reader: LocalReader, chunk: Struct): Generator<StoredPage, void> {
  const extent = extentOf(chunk);
  reader.checkRange(extent.start, extent.length);
  const end = extent.start + extent.length;
  for (let at = extent.start; at < end; ) {
    const { struct: header, length: headerBytes } = readHeader(reader, at, end);
    const [start, length] = [at + headerBytes, header.number(PAGE.bytes)];
    if (length < 0 || start + length > end) throw new Error('a page lies outside its column');
    at = start + length;
    const read = (isTransient: boolean): Uint8Array => {
      if (isTransient && scratch.length < length) scratch = new Uint8Array(length);
      const bytes = reader.readInto(isTransient ? scratch.subarray(0, length) : new Uint8Array(length), start);
      if (header.has(PAGE.checksum) && header.number(PAGE.checksum) >>> 0 !== crc32(bytes))
        throw new Error('a page does not match its checksum');
      return bytes;
    };
    yield { header, read };
  }
}

function readHeader(reader: LocalReader, start: number, end: number): ReturnType<typeof readStruct> {
  for (let length = USUAL_HEADER_BYTES; ; length *= 16) {
    try {
      return readStruct(reader.readInto(new Uint8Array(Math.min(length, end - start)), start));
    } catch (error) {
      if (!(error instanceof EndsEarly) || length >= end - start) throw error;
    }
  }
}

function pageOf({ header, read }: StoredPage, isNullable: boolean, decompress: Decompress | undefined): Page {
  const plainBytes = header.number(PAGE.plainBytes);
  const unpacked = (): Uint8Array => (decompress ? decompress(read(true), plainBytes) : read(false));
  const type = header.number(PAGE.type);
  if (type === PAGE_TYPE.dictionary) {
    const own = header.struct(PAGE.dictionary);
    const open = () => ({ encoding: own.number(DICTIONARY_PAGE.encoding), values: unpacked() });
    return { isDictionary: true, count: own.number(DICTIONARY_PAGE.values), open };
  }
  if (type === PAGE_TYPE.data) {
    const own = header.struct(PAGE.data);
    const open: Page['open'] = () => {
      const encoding = own.number(DATA_PAGE.encoding);
      if (!isNullable) return { encoding, values: unpacked() };
      if (own.number(DATA_PAGE.definitionEncoding) !== ENCODING.hybrid) throw new UnsupportedPage();
      const [levels, values] = splitAtLength(unpacked());
      return { encoding, levels, values };
    };
    return { isDictionary: false, count: own.number(DATA_PAGE.values), open };
  }
  if (type !== PAGE_TYPE.dataV2) throw new UnsupportedPage();
  const own = header.struct(PAGE.dataV2);
  const open: Page['open'] = () => {
    const bytes = read(false);
    const levelsAt = own.number(DATA_PAGE_V2.repetitionBytes);
    const valuesAt = levelsAt + own.number(DATA_PAGE_V2.definitionBytes);
    if (!(levelsAt >= 0 && levelsAt <= valuesAt && valuesAt <= bytes.length)) throw levelsOutside();
    const stored = bytes.subarray(valuesAt);
    const isCompressed = own.flag(DATA_PAGE_V2.isCompressed) ?? true;
    return {
      encoding: own.number(DATA_PAGE_V2.encoding),
      levels: isNullable ? bytes.subarray(levelsAt, valuesAt) : undefined,
      values: decompress && isCompressed ? decompress(stored, plainBytes - valuesAt) : stored,
    };
  };
  return { isDictionary: false, count: own.number(DATA_PAGE_V2.values), open };
}

const levelsOutside = (): Error => new Error('the levels of a page lie outside it');

/** For bytes that begin with the length of their first part. */
export function splitAtLength(bytes: Uint8Array): [Uint8Array, Uint8Array] {
  const end = bytes.length < LENGTH_BYTES ? Number.POSITIVE_INFINITY : LENGTH_BYTES + viewOf(bytes).getUint32(0, true);
  if (end > bytes.length) throw levelsOutside();
  return [bytes.subarray(LENGTH_BYTES, end), bytes.subarray(end)];
}
