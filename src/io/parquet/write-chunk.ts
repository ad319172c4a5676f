// Writes one Parquet column chunk of numbers: a dictionary page if that saves space, and one data page, both in Snappy.
import { type Compressed, compressBytes, packValues } from '../../kernel/page-packer.js';
import { totalLength } from '../bytes.js';
import { CHUNK, CODEC, COLUMN, DATA_PAGE, DICTIONARY_PAGE, ENCODING, PAGE, PAGE_TYPE, PHYSICAL } from './ids.js';
import { packedRunHeader, varint } from './run-headers.js';
import { ThriftStruct, writeStruct } from './thrift.js';

/** A written column chunk. */
export interface WrittenChunk {
  /** Its entry for the footer, with offsets relative to the start of `bytes`. */
  readonly chunk: ThriftStruct;
  readonly bytes: readonly Uint8Array[];
}

/** The encoded repetition and definition levels of a page. `count` is the number of levels of each kind. */
export interface Levels {
  readonly count: number;
  readonly bytes: Compressed;
}

const CODE_BITS = 16;

/**
 * Writes the chunk of one leaf column.
 * @param path names the fields from the top-level column down to the leaf.
 * @param values holds only the values that are not null.
 */
export function writeChunk(path: readonly string[], levels: Levels, values: Int32Array | Float64Array): WrittenChunk {
  const isDouble = values.BYTES_PER_ELEMENT === Float64Array.BYTES_PER_ELEMENT;
  const { body, dictionary: coded } = packValues(values);
  const encoding = coded ? ENCODING.dictionary : ENCODING.plain;
  const dataHeader = new ThriftStruct().withInt32({
    [DATA_PAGE.values]: levels.count,
    [DATA_PAGE.encoding]: encoding,
    [DATA_PAGE.definitionEncoding]: ENCODING.hybrid,
    [DATA_PAGE.repetitionEncoding]: ENCODING.hybrid,
  });
  // The codes are preceded by their bit width, and form a single bit-packed run.
  const head = coded ? [compressBytes(Uint8Array.of(CODE_BITS, ...packedRunHeader(values.length)))] : [];
  const pages = [buildPage(PAGE_TYPE.data, { [PAGE.data]: dataHeader }, levels.bytes, ...head, body)];
  if (coded) {
    const header = new ThriftStruct().withInt32({
      [DICTIONARY_PAGE.values]: coded.entries,
      [DICTIONARY_PAGE.encoding]: ENCODING.plain,
    });
    pages.unshift(buildPage(PAGE_TYPE.dictionary, { [PAGE.dictionary]: header }, coded.body));
  }
  const bytes = pages.flatMap(({ parts }) => parts);
  const column = new ThriftStruct()
    .withInt32({
      [COLUMN.physicalType]: isDouble ? PHYSICAL.double : PHYSICAL.int32,
      [COLUMN.encodings]: [...new Set([ENCODING.plain, ENCODING.hybrid, encoding])],
      [COLUMN.codec]: CODEC.snappy,
    })
    .withTexts(COLUMN.path, path)
    .with({
      [COLUMN.values]: levels.count,
      [COLUMN.plainBytes]: pages.reduce((sum, { plainBytes }) => sum + plainBytes, 0),
      [COLUMN.bytes]: totalLength(bytes),
      [COLUMN.dataPage]: coded ? totalLength(pages[0].parts) : 0,
      [COLUMN.dictionaryPage]: coded && 0,
    });
  return { chunk: new ThriftStruct().with({ [CHUNK.offset]: 0, [CHUNK.metadata]: column }), bytes };
}

/**
 * Joins compressed sections into a page with a header. The result's `plainBytes` includes the header, as the footer
 * requires.
 */
function buildPage(
  type: number,
  typeHeader: Readonly<Record<number, ThriftStruct>>,
  ...sections: readonly Compressed[]
): Compressed {
  const plainBytes = sections.reduce((sum, run) => sum + run.plainBytes, 0);
  const body = [Uint8Array.from(varint(plainBytes)), ...sections.flatMap(({ parts }) => parts)];
  const sizes = { [PAGE.type]: type, [PAGE.plainBytes]: plainBytes, [PAGE.bytes]: totalLength(body) };
  const header = writeStruct(new ThriftStruct().withInt32(sizes).with(typeHeader));
  return { parts: [header, ...body], plainBytes: header.length + plainBytes };
}
