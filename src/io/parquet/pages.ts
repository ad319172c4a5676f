// Iterates over the pages of one flat column chunk, which has an optional dictionary page and then data pages:
//
//     version 1:  header | compressed( length of the levels | levels | values )
//     version 2:  header | levels | compressed( values )
//
// A nullable column has a definition level for each row: 1 for a value and 0 for a null. Nulls are not among the
// values.
import { viewOf } from '../bytes.js';
import { crc32 } from '../crc32.js';
import { freeBytes } from '../free-bytes.js';
import type { LocalReader } from '../parts/local-reader.js';
import { verifyPage } from './checksums.js';
import { extentOf } from './footer.js';
import { DATA_PAGE, DATA_PAGE_V2, DICTIONARY_PAGE, ENCODING, PAGE, PAGE_TYPE } from './ids.js';
import { type Decompress, UnsupportedPage } from './page-codecs.js';
import { readStruct, type ThriftStruct, TruncatedStruct } from './thrift.js';

/** A page whose header has been read. */
export interface Page {
  readonly isDictionary: boolean;
  /** The number of rows in a data page, or of entries in a dictionary page. */
  readonly count: number;
  /** Reads and decompresses the page. A page that is never opened costs only the reading of its header. */
  open(): { readonly encoding: number; readonly levels?: Uint8Array; readonly values: Uint8Array };
}

/** The size of the first attempt to read a header. It is enough unless the header's statistics hold long strings. */
const USUAL_HEADER_BYTES = 256;
const LENGTH_BYTES = 4;

/** A reusable buffer for page bytes that are used at once, such as compressed ones. */
let scratch = new Uint8Array();

/** A page as it is stored in the file, before decompression. */
interface StoredPage {
  readonly header: ThriftStruct;
  /** Reads the bytes and verifies any checksum. With `isTransient`, they are valid only until the next read. */
  read(isTransient: boolean): Uint8Array;
}

/**
 * Yields the pages of a column chunk in order. `chunk` is its entry in the footer. The bytes of a page are valid only
 * until the next page is asked for.
 */
export function* pagesOf(
  reader: LocalReader,
  chunk: ThriftStruct,
  isNullable: boolean,
  decompress: Decompress | undefined,
): Generator<Page, void> {
  const inUse: Uint8Array[] = [];
  const decompressAndList: Decompress | undefined =
    decompress &&
    ((compressed, length) => {
      const bytes = decompress(compressed, length);
      inUse.push(bytes);
      return bytes;
    });
  for (const stored of storedPages(reader, chunk)) {
    const page = pageOf(stored, isNullable, decompressAndList);
    if (page.count < 0) throw new Error('a page has a negative count of values');
    try {
      yield page;
    } finally {
      for (const bytes of inUse.splice(0)) freeBytes(bytes);
    }
  }
}

function* storedPages(reader: LocalReader, chunk: ThriftStruct): Generator<StoredPage, void> {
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
      verifyPage(header, bytes, crc32);
      return bytes;
    };
    yield { header, read };
  }
}

/** Reads a page header. Its length is not stored, so a read that proves too short is repeated with more bytes. */
function readHeader(reader: LocalReader, start: number, end: number): ReturnType<typeof readStruct> {
  for (let length = USUAL_HEADER_BYTES; ; length *= 16) {
    try {
      return readStruct(reader.readInto(new Uint8Array(Math.min(length, end - start)), start));
    } catch (error) {
      if (!(error instanceof TruncatedStruct) || length >= end - start) throw error;
    }
  }
}

/** Interprets a stored page by its type: dictionary, data version 1, or data version 2. */
function pageOf({ header, read }: StoredPage, isNullable: boolean, decompress: Decompress | undefined): Page {
  const plainBytes = header.number(PAGE.plainBytes);
  const decompressed = (): Uint8Array => (decompress ? decompress(read(true), plainBytes) : read(false));
  const type = header.number(PAGE.type);
  if (type === PAGE_TYPE.dictionary) {
    const typeHeader = header.struct(PAGE.dictionary);
    const open = () => ({ encoding: typeHeader.number(DICTIONARY_PAGE.encoding), values: decompressed() });
    return { isDictionary: true, count: typeHeader.number(DICTIONARY_PAGE.values), open };
  }
  if (type === PAGE_TYPE.data) {
    const typeHeader = header.struct(PAGE.data);
    const open: Page['open'] = () => {
      const encoding = typeHeader.number(DATA_PAGE.encoding);
      if (!isNullable) return { encoding, values: decompressed() };
      if (typeHeader.number(DATA_PAGE.definitionEncoding) !== ENCODING.hybrid) throw new UnsupportedPage();
      const [levels, values] = splitLengthPrefixed(decompressed());
      return { encoding, levels, values };
    };
    return { isDictionary: false, count: typeHeader.number(DATA_PAGE.values), open };
  }
  if (type !== PAGE_TYPE.dataV2) throw new UnsupportedPage();
  const typeHeader = header.struct(PAGE.dataV2);
  const open: Page['open'] = () => {
    const bytes = read(false);
    const levelsAt = typeHeader.number(DATA_PAGE_V2.repetitionBytes);
    const valuesAt = levelsAt + typeHeader.number(DATA_PAGE_V2.definitionBytes);
    if (!(levelsAt >= 0 && levelsAt <= valuesAt && valuesAt <= bytes.length)) throw levelsOutside();
    const stored = bytes.subarray(valuesAt);
    const isCompressed = typeHeader.flag(DATA_PAGE_V2.isCompressed) ?? true;
    return {
      encoding: typeHeader.number(DATA_PAGE_V2.encoding),
      levels: isNullable ? bytes.subarray(levelsAt, valuesAt) : undefined,
      values: decompress && isCompressed ? decompress(stored, plainBytes - valuesAt) : stored,
    };
  };
  return { isDictionary: false, count: typeHeader.number(DATA_PAGE_V2.values), open };
}

const levelsOutside = (): Error => new Error('the levels of a page lie outside it');

/** Splits bytes that begin with a 4-byte length into the section of that length and the rest. */
export function splitLengthPrefixed(bytes: Uint8Array): [Uint8Array, Uint8Array] {
  const end = bytes.length < LENGTH_BYTES ? Number.POSITIVE_INFINITY : LENGTH_BYTES + viewOf(bytes).getUint32(0, true);
  if (end > bytes.length) throw levelsOutside();
  return [bytes.subarray(LENGTH_BYTES, end), bytes.subarray(end)];
}
