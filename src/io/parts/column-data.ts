// Builds Arrow columns from the arrays that part readers fill. Readers may return strings as dictionary codes or as
// Utf8 whatever the file declares, so this file also converts them back to the declared type.
import {
  type Data,
  type DataType,
  Dictionary,
  Int32,
  LargeUtf8,
  makeData,
  Type,
  Uint8,
  Uint16,
  Utf8,
  type Vector,
} from '../../columns/arrow.js';
import { DictionaryIndices } from '../../columns/dictionary-indices.js';
import { RFormulaError } from '../../errors.js';
import { CODE_NULL } from '../../kernel/layout.js';

/** The null count and validity bitmap of a column, as `makeData` takes them. A set bit means that a row has a value. */
export interface Nulls {
  readonly nullCount: number;
  readonly nullBitmap?: Uint8Array;
}

/** The `Nulls` of a column in which every row has a value. */
export const NO_NULLS: Nulls = { nullCount: 0 };

/** Indices into a dictionary of strings. */
export type Codes = Uint8Array | Uint16Array | Int32Array;

/**
 * The dictionary type for each code width in bytes. They are shared, because each new dictionary type takes a new id.
 */
const CODED_TYPES: Readonly<Record<number, Dictionary>> = {
  1: new Dictionary(new Utf8(), new Uint8()),
  2: new Dictionary(new Utf8(), new Uint16()),
  4: new Dictionary(new Utf8(), new Int32()),
};

/** Builds a string column from codes and a dictionary. The encoder accepts it in place of any Arrow string type. */
export function codedStrings(codes: Codes, dictionary: Vector<Utf8>, nulls: Nulls): Data {
  const type = CODED_TYPES[codes.BYTES_PER_ELEMENT];
  return makeData({ type, length: codes.length, data: codes, dictionary, ...nulls });
}

/** Whether a column was built by `codedStrings`, as opposed to being a dictionary column in its file. */
export function isCoded({ type }: Data): boolean {
  return Object.values(CODED_TYPES).includes(type as Dictionary);
}

/**
 * Converts a part's column to the type that its file declares, which it must have to be written out again. String views
 * may come back as Utf8, in which they are written.
 */
export function toDeclaredType(data: Data, type: DataType, column: string): Data {
  if (type.typeId === Type.Dictionary) return data;
  const plain = isCoded(data) ? expandDictionary(data, column) : data;
  if (plain.typeId !== Type.Utf8 || type.typeId !== Type.LargeUtf8) return plain;
  const { length, nullCount, nullBitmap, valueOffsets, values } = plain;
  const offsets = BigInt64Array.from(valueOffsets, BigInt);
  return makeData({ type: new LargeUtf8(), length, nullCount, nullBitmap, valueOffsets: offsets, data: values });
}

const MAX_TEXT_BYTES = 2 ** 31 - 1;

/** Expands a dictionary-coded string column into a Utf8 column. */
export function expandDictionary(data: Data, column: string): Data {
  const { length, nullCount, nullBitmap } = data;
  const indices = new DictionaryIndices(data, { column, firstRow: 0 });
  const entries = new Int32Array(length);
  indices.read(0, length, entries, 0);
  // The dictionary may have several chunks. Find each row's chunk, and make its entry an index within that chunk.
  const { chunks } = indices;
  const chunkOfRow = new Int32Array(length);
  const valueOffsets = new Int32Array(length + 1);
  let size = 0;
  for (let row = 0; row < length; row++) {
    if (entries[row] !== CODE_NULL) {
      while (entries[row] >= chunks[chunkOfRow[row]].length) entries[row] -= chunks[chunkOfRow[row]++].length;
      const offsets = chunks[chunkOfRow[row]].valueOffsets;
      size += offsets[entries[row] + 1] - offsets[entries[row]];
    }
    valueOffsets[row + 1] = size;
  }
  if (size > MAX_TEXT_BYTES) throw new RFormulaError('LIMIT', 'A column holds more than 2 GiB of text.', { column });
  const text = new Uint8Array(size);
  for (let row = 0; row < length; row++) {
    if (entries[row] === CODE_NULL) continue;
    const chunk = chunks[chunkOfRow[row]];
    const source: Uint8Array = chunk.values;
    for (let to = valueOffsets[row], from = chunk.valueOffsets[entries[row]]; to < valueOffsets[row + 1]; to++)
      text[to] = source[from++];
  }
  return makeData({ type: new Utf8(), length, nullCount, nullBitmap, valueOffsets, data: text });
}
