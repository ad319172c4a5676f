// The chunks that read numbers, booleans and dates from Arrow data and typed arrays.
import { type Data as ArrowData, type Decimal, type Float, Precision, type Timestamp, Type } from './arrow.js';
import { damagedDataError, type NumberChunk, type Origin } from './column.js';
import { DictionaryIndices } from './dictionary-indices.js';
import {
  type BigIntArray,
  fromBits,
  fromDates,
  fromDecimal,
  fromFloat16,
  fromTypedArray,
  isBigIntArray,
  type NumberArray,
  type ToDouble,
} from './to-double.js';
import { Validity } from './validity.js';

const scratch = new Float64Array(1);

/** Numbers, booleans or dates that lie in one buffer, of Arrow data or of a typed array. */
class BufferChunk implements NumberChunk {
  /** @param exactValueAt Gives a cell in its own type: bigint, boolean or `Date`. The double is then in `scratch`. */
  constructor(
    readonly length: number,
    private readonly toDouble: ToDouble,
    private readonly validity: Validity | undefined,
    private readonly exactValueAt?: (row: number) => unknown,
  ) {}

  readNumbers(from: number, count: number, out: Float64Array, at: number, missing?: Uint8Array): boolean {
    this.toDouble(from, count, out, at);
    return this.validity?.fillNulls(from, count, Number.NaN, out, at, missing) ?? false;
  }

  valueAt(row: number): unknown {
    if (this.readNumbers(row, 1, scratch, 0)) return null;
    return this.exactValueAt ? this.exactValueAt(row) : scratch[0];
  }
}

/** Wraps the first `length` elements of a typed array as a chunk, without copying them. */
export function typedArrayChunk(
  values: NumberArray | BigIntArray,
  length = values.length,
  validity?: Validity,
): NumberChunk {
  const exactValueAt = isBigIntArray(values) ? (row: number) => values[row] : undefined;
  return new BufferChunk(length, fromTypedArray(values), validity, exactValueAt);
}

/** Wraps Arrow integers, floats, decimals, booleans or dates, or a dictionary of them, without copying. */
export function arrowNumberChunk(data: ArrowData, origin: Origin): NumberChunk {
  const { type, length, offset, stride } = data;
  if (type.typeId === Type.Dictionary) return new DictionaryNumberChunk(data, origin);
  const validity = new Validity(data, origin);
  const values = data.values ?? new Uint8Array();
  const needed = type.typeId === Type.Bool ? (offset + length) / 8 : length * stride;
  if (length > 0 && values.length < needed) throw damagedDataError(origin, 'it has fewer values than rows');
  if (type.typeId === Type.Bool)
    return new BufferChunk(length, fromBits(values, offset), validity, () => scratch[0] === 1);
  if (type.typeId === Type.Date || type.typeId === Type.Timestamp)
    return new BufferChunk(length, fromDates(values, type as Timestamp), validity, () => new Date(scratch[0] * 1000));
  if (type.typeId === Type.Decimal) {
    return new BufferChunk(length, fromDecimal(values, stride, (type as Decimal).scale), validity);
  }
  if (type.typeId === Type.Float && (type as Float).precision === Precision.HALF) {
    return new BufferChunk(length, fromFloat16(values), validity);
  }
  return typedArrayChunk(values, length, validity);
}

/** A dictionary's entries as doubles, with a 1 in `missing` for each null. */
interface DecodedEntries {
  readonly numbers: Float64Array;
  readonly missing: Uint8Array;
}

const decodedDictionaries = new WeakMap<object, DecodedEntries>();

/** A dictionary of numbers is read as those numbers, as Spark reads one from Parquet. */
class DictionaryNumberChunk implements NumberChunk {
  readonly length: number;
  private readonly indices: DictionaryIndices;

  constructor(
    private readonly data: ArrowData,
    private readonly origin: Origin,
  ) {
    this.length = data.length;
    this.indices = new DictionaryIndices(data, origin);
  }

  readNumbers(from: number, count: number, out: Float64Array, at: number, missing?: Uint8Array): boolean {
    const entries = this.entries();
    const indices = new Int32Array(count);
    this.indices.read(from, count, indices, 0);
    let anyNull = false;
    for (let row = 0; row < count; row++) {
      const isNull = indices[row] < 0 || entries.missing[indices[row]] === 1;
      out[at + row] = isNull ? Number.NaN : entries.numbers[indices[row]];
      if (isNull && missing) missing[at + row] = 1;
      anyNull ||= isNull;
    }
    return anyNull;
  }

  valueAt(row: number): unknown {
    return this.indices.valueAt(row, (chunk) => arrowNumberChunk(chunk, this.origin));
  }

  /** Decodes the dictionary, once for all the chunks that share it. */
  private entries(): DecodedEntries {
    const identity = this.data.dictionary ?? this.data;
    let entries = decodedDictionaries.get(identity);
    if (!entries) {
      entries = { numbers: new Float64Array(this.indices.size), missing: new Uint8Array(this.indices.size) };
      let at = 0;
      for (const chunk of this.indices.chunks) {
        arrowNumberChunk(chunk, this.origin).readNumbers(0, chunk.length, entries.numbers, at, entries.missing);
        at += chunk.length;
      }
      decodedDictionaries.set(identity, entries);
    }
    return entries;
  }
}
