// Writes one column chunk of numbers: a dictionary page where that pays, and one data page, both in Snappy.
import { type Compressed, compressBytes, packValues } from '../../kernel/page-packer.js';
import { totalLength } from '../bytes.js';
import { CHUNK, CODEC, COLUMN, DATA_PAGE, DICTIONARY_PAGE, ENCODING, PAGE, PAGE_TYPE, PHYSICAL } from './ids.js';
import { packedRunHeader, varint } from './run-headers.js';
import { Struct, writeStruct } from './thrift.js';

/** A chunk's bytes, and its entry in the footer, whose offsets count from the chunk's start. */
export interface WrittenChunk {
  readonly chunk: Struct;
  readonly bytes: readonly Uint8Array[];
}

/** The repetition and definition levels of a page, and how many of each there are. */
export interface Levels {
  readonly count: number;
  readonly bytes: Compressed;
}

const CODE_BITS = 16;

/** @param values leaves out the nulls. */
export function writeChunk(path: readonly string[], levels: Levels, values: Int32Array | Float64Array): WrittenChunk {
  const isDouble = values.BYTES_PER_ELEMENT === Float64Array.BYTES_PER_ELEMENT;
  const { body, dictionary: coded } = packValues(values);
  const encoding = coded ? ENCODING.dictionary : ENCODING.plain;
  const dataHeader = new Struct().withInt32({
    [DATA_PAGE.values]: levels.count,
    [DATA_PAGE.encoding]: encoding,
    [DATA_PAGE.definitionEncoding]: ENCODING.hybrid,
    [DATA_PAGE.repetitionEncoding]: ENCODING.hybrid,
  });
  // Codes begin with their width, and are all one packed run.
  const head = coded ? [compressBytes(Uint8Array.of(CODE_BITS, ...packedRunHeader(values.length)))] : [];
  const pages = [page(PAGE_TYPE.data, { [PAGE.data]: dataHeader }, levels.bytes, ...head, body)];
  if (coded) {
    const header = new Struct().withInt32({
      [DICTIONARY_PAGE.values]: coded.entries,
      [DICTIONARY_PAGE.encoding]: ENCODING.plain,
    });
    pages.unshift(page(PAGE_TYPE.dictionary, { [PAGE.dictionary]: header }, coded.body));
  }
  const bytes = pages.flatMap(({ parts }) => parts);
  const column = new Struct()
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
  return { chunk: new Struct().with({ [CHUNK.offset]: 0, [CHUNK.metadata]: column }), bytes };
}

/** A page with its header. Its plain size counts the header too, as the footer wants it. */
function page(type: number, own: Readonly<Record<number, Struct>>, ...runs: readonly Compressed[]): Compressed {
  const plainBytes = runs.reduce((sum, run) => sum + run.plainBytes, 0);
  const body = [Uint8Array.from(varint(plainBytes)), ...runs.flatMap(({ parts }) => parts)];
  const sizes = { [PAGE.type]: type, [PAGE.plainBytes]: plainBytes, [PAGE.bytes]: totalLength(body) };
  const header = writeStruct(new Struct().withInt32(sizes).with(own));
  return { parts: [header, ...body], plainBytes: header.length + plainBytes };
}
