// Reads the results of DuckDB's client for Node, `@duckdb/node-api`. A result is a list of chunks, each with a vector for
// every column.
import type { PlainColumn } from '../array-chunk.js';
import { hasMethod, type LibraryTable, needsConversion } from '../library-table.js';
import { columnOf, type DuckType, type DuckVector } from './columns.js';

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

/** The chunks of a streaming result are joined into batches of at least this many rows. */
const BATCH_ROWS = 2 ** 16;

const isResult = (value: unknown): value is DuckResult =>
  typeof value === 'object' &&
  value !== null &&
  hasMethod<DuckResult>(value, 'columnType') &&
  hasMethod<DuckResult>(value, 'columnNames');

const isStreaming = (result: DuckResult): boolean => result.chunkCount === undefined && result.done === undefined;

/** A whole result never changes, so its columns are converted once for fitting and encoding. */
const tables = new WeakMap<object, LibraryTable>();

/** Returns a result as a `LibraryTable`, and undefined for any other object. It throws if rows are still to be read. */
export function duckDBTable(result: object): LibraryTable | undefined {
  if (hasMethod<DuckChunk>(result, 'getColumnVector'))
    throw needsConversion('A DuckDB chunk has no names, so it', 'the whole result');
  if (!isResult(result)) return undefined;
  if (!tables.has(result)) tables.set(result, tableOf(result));
  return tables.get(result);
}

function tableOf(result: DuckResult): LibraryTable {
  if (result.done === false) {
    throw needsConversion('A DuckDB reader that has rows left to read', 'it after `await reader.readAll()`');
  }
  const { chunkCount: length } = result;
  const chunks = length === undefined ? result.chunks : Array.from({ length }, (_, index) => result.getChunk(index));
  if (!chunks) throw needsConversion('A DuckDB result that streams', '`await result.getColumnsObjectJS()`');
  const numRows = chunks.reduce((rows, { rowCount }) => rows + rowCount, 0);
  const columns: PlainColumn[] = [];
  const column = (_: string, index: number): PlainColumn => {
    columns[index] ??= columnOf(
      chunks.map((chunk) => chunk.getColumnVector(index)),
      result.columnType(index),
      numRows,
    );
    return columns[index];
  };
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
