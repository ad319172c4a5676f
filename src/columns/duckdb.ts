// Reads the results of DuckDB's client for Node, `@duckdb/node-api`. A result is a list of chunks, each with a vector for
// every column. Numbers, dates and enums are copied into one Arrow vector each, since DuckDB frees a chunk's memory.
import type { PlainColumn } from './array-chunk.js';
import * as arrow from './arrow.js';
import { nullsOf } from './arrow-output.js';
import { hasMethod, type LibraryTable, needsConversion } from './library-table.js';
import { packText } from './packed-text.js';

interface DuckType {
  readonly typeId: number;
  readonly width: number;
  readonly scale: number;
  /** The entries of an enum. */
  readonly values: readonly string[];
}

/** A cell in one of DuckDB's classes. Each class has some of these. */
interface DuckValue {
  readonly value?: bigint;
  readonly scale?: number;
  readonly days?: number;
  readonly seconds?: bigint;
  readonly millis?: bigint;
  readonly micros?: bigint;
  readonly nanos?: bigint;
  /** Only dates and timestamps have it, and it is false for their infinities. */
  readonly isFinite?: boolean;
  readonly items?: readonly unknown[];
  readonly entries?: Readonly<Record<string, unknown>>;
}

interface DuckVector {
  readonly itemCount: number;
  getItem(row: number): unknown;
  /** The stored values and the null bits. They are not public, so they are used only where they are as expected. */
  readonly items?: unknown;
  readonly validity?: { readonly data?: unknown };
}

interface DuckChunk {
  readonly rowCount: number;
  getColumnVector(index: number): DuckVector;
}

/** A result, or the reader of one. */
interface DuckResult extends AsyncIterable<DuckChunk> {
  columnNames(): string[];
  columnType(index: number): DuckType;
  /** A result that is whole in memory has these two. */
  readonly chunkCount?: number;
  getChunk(index: number): DuckChunk;
  /** A reader has these two. */
  readonly done?: boolean;
  readonly chunks?: readonly DuckChunk[];
}

/** DuckDB's ids of the types that are not in the table below. */
const DECIMAL = 19;
const ENUM = 23;

/** The Arrow type that stores the same numbers, by DuckDB's id of a type. */
const ARROW_TYPES: Readonly<Record<number, () => arrow.DataType>> = {
  2: () => new arrow.Int8(),
  3: () => new arrow.Int16(),
  4: () => new arrow.Int32(),
  5: () => new arrow.Int64(),
  6: () => new arrow.Uint8(),
  7: () => new arrow.Uint16(),
  8: () => new arrow.Uint32(),
  9: () => new arrow.Uint64(),
  10: () => new arrow.Float32(),
  11: () => new arrow.Float64(),
  12: () => new arrow.TimestampMicrosecond(),
  13: () => new arrow.DateDay(),
  20: () => new arrow.TimestampSecond(),
  21: () => new arrow.TimestampMillisecond(),
  22: () => new arrow.TimestampNanosecond(),
  31: () => new arrow.TimestampMicrosecond('UTC'),
  42: () => new arrow.TimestampNanosecond('UTC'),
};

/** The chunks of a streaming result are joined into batches of at least this many rows. */
const BATCH_ROWS = 2 ** 16;
const DAY_MS = 86_400_000;

const isResult = (value: unknown): value is DuckResult =>
  typeof value === 'object' &&
  value !== null &&
  hasMethod<DuckResult>(value, 'columnType') &&
  hasMethod<DuckResult>(value, 'columnNames');

const isStreaming = (result: DuckResult): boolean => result.chunkCount === undefined && result.done === undefined;

/** Returns a result as a `LibraryTable`, and undefined for any other object. It throws if rows are still to be read. */
export function duckDBTable(result: object): LibraryTable | undefined {
  if (!isResult(result)) return undefined;
  if (result.done === false) {
    throw needsConversion('A DuckDB reader that has rows left to read', 'it after `await reader.readAll()`');
  }
  const { chunkCount: length } = result;
  const chunks = length === undefined ? result.chunks : Array.from({ length }, (_, index) => result.getChunk(index));
  if (!chunks) throw needsConversion('A DuckDB result that streams', '`await result.getColumnsObjectJS()`');
  const numRows = chunks.reduce((rows, { rowCount }) => rows + rowCount, 0);
  const column = (_: string, index: number): PlainColumn =>
    columnOf(
      chunks.map((chunk) => chunk.getColumnVector(index)),
      result.columnType(index),
      numRows,
    );
  return { names: result.columnNames(), numRows, column };
}

/** Returns the batches of a result that streams, each as a reader that is done, and undefined for any other value. */
export function duckDBBatches(result: unknown): AsyncIterable<object> | undefined {
  return isResult(result) && isStreaming(result) ? batchesOf(result) : undefined;
}

async function* batchesOf(result: DuckResult): AsyncGenerator<object> {
  // DuckDB may forget the names and types once the last chunk has been read.
  const names = result.columnNames();
  const types = names.map((_, index) => result.columnType(index));
  const batchOf = (chunks: DuckChunk[]): object => ({
    columnNames: () => names,
    columnType: (index: number) => types[index],
    done: true,
    chunks,
  });
  let chunks: DuckChunk[] = [];
  let rows = 0;
  for await (const chunk of result) {
    if (rows >= BATCH_ROWS) {
      yield batchOf(chunks);
      [chunks, rows] = [[], 0];
    }
    chunks.push(chunk);
    rows += chunk.rowCount;
  }
  yield batchOf(chunks);
}

/** Joins the vectors of one column. */
function columnOf(vectors: readonly DuckVector[], duckType: DuckType, length: number): PlainColumn {
  const { typeId, width, scale, values } = duckType;
  const missing = new Uint8Array(length);
  /** Calls `visit` with each cell that is not missing. `copy` may take a whole vector instead. */
  const eachCell = (
    visit: (cell: never, row: number) => void,
    copy?: (vector: DuckVector, first: number) => boolean,
  ): void => {
    let first = 0;
    for (const vector of vectors) {
      const count = vector.itemCount;
      if (!copy?.(vector, first)) {
        for (let row = 0; row < count; row++) {
          const cell = vector.getItem(row);
          if (cell === null || (cell as DuckValue).isFinite === false) missing[first + row] = 1;
          else visit(cell as never, first + row);
        }
      }
      first += count;
    }
  };
  const vectorOf = (type: arrow.DataType, data: ArrayBufferView, dictionary?: arrow.Vector): arrow.Vector => {
    const nulls = missing.includes(1) && nullsOf(length, (row) => missing[row] === 1);
    const props = { type, length, data, dictionary, ...nulls };
    return new arrow.Vector([arrow.makeData(props)]);
  };
  /** Copies the stored values of a vector that has no nulls. */
  const copyTo =
    (data: Int32Array) =>
    ({ items, validity, itemCount }: DuckVector, first: number): boolean => {
      const isPlain =
        validity?.data === null && ArrayBuffer.isView(items) && (items as Int32Array).length === itemCount;
      if (isPlain) data.set(items as Int32Array, first);
      return isPlain;
    };

  if (typeId === DECIMAL) {
    const words = new BigInt64Array(2 * length);
    eachCell(({ value }: Required<DuckValue>, row) => {
      words[2 * row] = value;
      words[2 * row + 1] = value >> 64n;
    });
    return vectorOf(new arrow.Decimal(scale, width, 128), words);
  }
  if (typeId === ENUM) {
    const codes = new Int32Array(length);
    const codeOf = new Map(values.map((entry, code) => [entry, code]));
    eachCell((entry: string, row) => {
      codes[row] = codeOf.get(entry) as number;
    }, copyTo(codes));
    const { offsets, bytes } = packText(values);
    const entries = arrow.makeData({
      type: new arrow.Utf8(),
      length: values.length,
      valueOffsets: offsets,
      data: bytes,
    });
    return vectorOf(new arrow.Dictionary(entries.type, new arrow.Int32()), codes, new arrow.Vector([entries]));
  }
  const type = ARROW_TYPES[typeId]?.();
  if (type) {
    const data = new type.ArrayType(length);
    // Dates are read one by one, as their infinities must become missing values.
    const isNumbers = type.typeId === arrow.Type.Int || type.typeId === arrow.Type.Float;
    eachCell(
      (cell: DuckValue, row) => {
        data[row] = isNumbers ? cell : (cell.days ?? cell.micros ?? cell.millis ?? cell.seconds ?? cell.nanos);
      },
      isNumbers ? copyTo(data) : undefined,
    );
    return vectorOf(type, data);
  }
  const cells = new Array<unknown>(length).fill(null);
  eachCell((cell, row) => {
    cells[row] = plainCell(cell);
  });
  return cells;
}

/**
 * Turns DuckDB's decimals into the nearest doubles, its dates and timestamps into `Date` objects, its UUIDs into strings,
 * and its lists and structs into arrays and objects. Any other value is returned as it is.
 */
export function plainCell(cell: unknown): unknown {
  if (typeof cell !== 'object' || cell === null) return cell;
  const className = cell.constructor?.name;
  if (!className?.startsWith('DuckDB')) return cell;
  const { value, scale, days, seconds, millis, micros, nanos, isFinite: isDate, items, entries } = cell as DuckValue;
  if (value !== undefined && scale !== undefined) return Number(`${value}e${-scale}`);
  if (isDate === false) return null;
  if (isDate) {
    if (days !== undefined) return new Date(days * DAY_MS);
    if (seconds !== undefined) return new Date(Number(seconds) * 1000);
    return new Date(
      Number(millis ?? (micros === undefined ? floorDivide(nanos as bigint, 1_000_000n) : floorDivide(micros, 1000n))),
    );
  }
  if (items) return items.map(plainCell);
  if (className === 'DuckDBStructValue' && entries)
    return Object.fromEntries(Object.entries(entries).map(([key, entry]) => [key, plainCell(entry)]));
  return className === 'DuckDBUUIDValue' ? String(cell) : cell;
}

/** Divides and rounds down, so that an instant before 1970 stays in its own second. */
function floorDivide(ticks: bigint, divisor: bigint): bigint {
  return ticks / divisor - (ticks % divisor < 0n ? 1n : 0n);
}
