// Reads the tables of arquero. Their columns are arrays, or come from Arrow data. A table that is filtered or sorted
// still has all its rows in its columns, and only lists which of them count.
import type { PlainColumn } from './array-chunk.js';
import { Data, Dictionary, Int32, makeData, Type, Vector } from './arrow.js';
import { nullsOf } from './arrow-output.js';
import { isArray, isArrowVector } from './cells.js';
import type { Origin } from './column.js';
import { fromFlechette, isFlechetteColumn } from './flechette.js';
import { hasMethod, type LibraryTable } from './library-table.js';
import { plainToArrow } from './plain-to-arrow.js';
import { gather, takeRows } from './take.js';

interface ArqueroColumn {
  readonly length: number;
  at(row: number): unknown;
}

/** What arquero makes of an Arrow dictionary. Its groups have one key for each entry, and a last one for any nulls. */
interface DictionaryColumn extends ArqueroColumn {
  key(row: number): number | bigint;
  groups(): { size: number; get: [(key: number) => unknown] };
}

interface ArqueroTable {
  columnNames(): string[];
  numRows(): number;
  isFiltered(): boolean;
  isOrdered(): boolean;
  /** The place in the columns of each row that counts, in order. */
  indices(): Uint32Array;
  column(name: string): ArqueroColumn;
  array(name: string): unknown[];
}

/** The types whose cells would lose their zone, unit or scale as JavaScript values. */
const GATHERED_TYPES: readonly number[] = [Type.Int, Type.Float, Type.Decimal, Type.Date, Type.Timestamp];

/** Returns an arquero table as a `LibraryTable`, and undefined for any other object. */
export function arqueroTable(table: object): LibraryTable | undefined {
  if (!hasMethod<ArqueroTable>(table, 'isFiltered') || !hasMethod<ArqueroTable>(table, 'indices')) return undefined;
  return { names: table.columnNames(), numRows: table.numRows(), column: (name) => columnOf(table, name) };
}

function columnOf(table: ArqueroTable, name: string): PlainColumn {
  const given = table.column(name);
  const rows = table.isFiltered() || table.isOrdered() ? table.indices() : undefined;
  if (hasMethod<DictionaryColumn>(given, 'groups')) return dictionaryOf(given, rows, name);
  const column: unknown = isFlechetteColumn(given) ? fromFlechette(given) : given;
  if (!rows) return isArray(column) || isArrowVector(column) ? (column as PlainColumn) : table.array(name);
  if (ArrayBuffer.isView(column)) return gather(column as Int32Array, rows, 1);
  if (!isArrowVector(column)) return table.array(name);
  const origin = { column: name, firstRow: 0 };
  const chunks = plainToArrow(column, origin);
  if (chunks.length === 1 || !table.isOrdered()) return takeFromChunks(chunks, rows, origin);
  return GATHERED_TYPES.includes(column.type.typeId) ? gatherAcrossChunks(new Vector(chunks), rows) : table.array(name);
}

/** Copies rows that come chunk by chunk. Within a chunk they may be in any order. */
function takeFromChunks(chunks: readonly Data[], rows: Uint32Array, origin: Origin): Vector {
  let [from, start] = [0, 0];
  const taken = chunks.map((chunk) => {
    let to = from;
    while (to < rows.length && rows[to] < start + chunk.length) to++;
    const own = rows.subarray(from, to).map((row) => row - start);
    from = to;
    start += chunk.length;
    return takeRows(chunk, own, origin);
  });
  return new Vector(taken);
}

/** Copies rows in any order, from chunks of a type whose cells have one size. */
function gatherAcrossChunks(column: Vector, rows: Uint32Array): Vector {
  const { data: chunks } = column;
  const [{ type, stride, values: first }] = chunks;
  const all = new first.constructor(column.length * stride);
  let at = 0;
  for (const { values, length } of chunks) {
    all.set(values.subarray(0, length * stride), at);
    at += length * stride;
  }
  const hasNulls = column.nullCount > 0;
  const { nullCount, nullBitmap } = nullsOf(rows.length, (row) => hasNulls && !column.isValid(rows[row]));
  const buffers = [undefined, gather(all, rows, stride), nullBitmap] as unknown as Data['buffers'];
  return new Vector([new Data(type, 0, rows.length, nullCount, buffers)]);
}

function dictionaryOf(column: DictionaryColumn, rows: Uint32Array | undefined, name: string): Vector {
  const { size, get } = column.groups();
  const cells = Array.from({ length: size }, (_, key) => get[0](key));
  const dictionary = new Vector(plainToArrow(cells, { column: name, firstRow: 0 }));
  const { length } = rows ?? column;
  const data = new Int32Array(length);
  for (let row = 0; row < length; row++) data[row] = Number(column.key(rows ? rows[row] : row));
  const nulls = nullsOf(length, (row) => cells[data[row]] === null);
  return new Vector([
    makeData({ type: new Dictionary(dictionary.type, new Int32()), length, data, dictionary, ...nulls }),
  ]);
}
