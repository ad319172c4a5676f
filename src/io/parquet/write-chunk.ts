// Writes one column chunk of numbers: a dictionary page where that pays, and one data page, both in Snappy.
import { snappyCompressor } from 'hysnappy';
import { bytesIn, totalLength } from '../bytes.js';
import { codeDoubles, codeIntegers } from './dictionaries.js';
import { packedRunHeader, varint } from './hybrid.js';
import { CHUNK, CODEC, COLUMN, DATA_PAGE, DICTIONARY_PAGE, ENCODING, PAGE, PAGE_TYPE, PHYSICAL } from './ids.js';
import { Struct, writeStruct } from './thrift.js';

/** A chunk's bytes, and its entry in the footer, whose offsets count from the chunk's start. */
export interface WrittenChunk {
  readonly chunk: Struct;
  readonly bytes: readonly Uint8Array[];
}

/** Bytes in Snappy, without the length that a stream begins with. So such runs can be put end to end. */
export interface Compressed {
  readonly parts: readonly Uint8Array[];
  readonly plainBytes: number;
}

/** The repetition and definition levels of a page, and how many of each there are. */
export interface Levels {
  readonly count: number;
  readonly bytes: Compressed;
}

/** Compressing a slice at a time keeps the library's memory small, and in the cache. */
const SLICE_BYTES = 2 ** 18;
const GROUP_VALUES = 8;

let snappy: ((bytes: Uint8Array) => Uint8Array) | undefined;

export function compress(...runs: readonly Uint8Array[]): Compressed {
  snappy ??= snappyCompressor();
  const parts = [];
  for (const bytes of runs) {
    for (let at = 0; at < bytes.length; at += SLICE_BYTES) {
      const slice = bytes.subarray(at, at + SLICE_BYTES);
      parts.push(snappy(slice).subarray(varint(slice.length).length));
    }
  }
  return { parts, plainBytes: totalLength(runs) };
}

/** @param values leaves out the nulls. */
export function writeChunk(path: readonly string[], levels: Levels, values: Int32Array | Float64Array): WrittenChunk {
  const isDouble = values.BYTES_PER_ELEMENT === Float64Array.BYTES_PER_ELEMENT;
  const found = isDouble ? codeDoubles(values as Float64Array) : codeIntegers(values as Int32Array);
  const coded = found && found.entries.length > 0 && 2 * found.entries.length <= values.length ? found : undefined;
  const encoding = coded ? ENCODING.dictionary : ENCODING.plain;
  const dataHeader = new Struct().withInt32({
    [DATA_PAGE.values]: levels.count,
    [DATA_PAGE.encoding]: encoding,
    [DATA_PAGE.definitionEncoding]: ENCODING.hybrid,
    [DATA_PAGE.repetitionEncoding]: ENCODING.hybrid,
  });
  const body = coded ? compress(...codeRun(coded.codes, coded.entries.length)) : compress(bytesIn(values));
  const pages = [page(PAGE_TYPE.data, { [PAGE.data]: dataHeader }, levels.bytes, body)];
  if (coded) {
    const header = new Struct().withInt32({
      [DICTIONARY_PAGE.values]: coded.entries.length,
      [DICTIONARY_PAGE.encoding]: ENCODING.plain,
    });
    pages.unshift(page(PAGE_TYPE.dictionary, { [PAGE.dictionary]: header }, compress(bytesIn(coded.entries))));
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

/** The width of the codes in bits, and then all of them as one packed run. */
function codeRun(codes: Uint16Array, entries: number): Uint8Array[] {
  const packed = entries <= 2 ** 8 ? new Uint8Array(codes) : codes;
  const padding = ((GROUP_VALUES - (codes.length % GROUP_VALUES)) % GROUP_VALUES) * packed.BYTES_PER_ELEMENT;
  const head = Uint8Array.of(8 * packed.BYTES_PER_ELEMENT, ...packedRunHeader(codes.length));
  return [head, bytesIn(packed), new Uint8Array(padding)];
}

/** A page with its header. Its plain size counts the header too, as the footer wants it. */
function page(type: number, own: Readonly<Record<number, Struct>>, ...runs: readonly Compressed[]): Compressed {
  const plainBytes = runs.reduce((sum, run) => sum + run.plainBytes, 0);
  const body = [Uint8Array.from(varint(plainBytes)), ...runs.flatMap(({ parts }) => parts)];
  const sizes = { [PAGE.type]: type, [PAGE.plainBytes]: plainBytes, [PAGE.bytes]: totalLength(body) };
  const header = writeStruct(new Struct().withInt32(sizes).with(own));
  return { parts: [header, ...body], plainBytes: header.length + plainBytes };
}
