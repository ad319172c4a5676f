// Turns the tables and batches that users pass in into Frames.
import { quote, RFormulaError } from '../errors.js';
import { ArrowFrame, batchesOf, isArrowTable } from './arrow-frame.js';
import type { Batches, Data, Frame } from './frame.js';
import { LibraryFrame, libraryTable } from './library-frame.js';
import { NODE_TABLES } from './node-tables.js';
import { ObjectFrame, RowsFrame } from './plain-frames.js';

/** Wraps a table of any form as a Frame, without copying its values. Throws if `data` is not a table. */
export function toFrame(data: Data, firstRow = 0): Frame {
  if (isArrowTable(data)) return new ArrowFrame(data.schema, batchesOf(data), firstRow, false, data);
  if (Array.isArray(data)) {
    if (libraryTable(data[0])) throw notATable('an array of tables. Pass batches to fitBatches or encodeBatches');
    return new RowsFrame(data, firstRow);
  }
  const table = libraryTable(data);
  if (table) return new LibraryFrame(table, firstRow);
  if (data instanceof Map)
    return new ObjectFrame(
      [...data].map(([name, column]) => [String(name), column]),
      firstRow,
    );
  if (typeof data !== 'object' || data === null) throw notATable(quote(data));
  if (data instanceof Promise) throw notATable('a promise. Await it first');
  if (isIterable(data)) throw notATable('an iterable. Pass batches to fitBatches or encodeBatches');
  return new ObjectFrame(Object.entries(data), firstRow);
}

/** Yields a Frame for each batch, with rows numbered across the batches. A single table counts as one batch. */
export async function* toFrames(batches: Batches): AsyncGenerator<Frame> {
  const all = NODE_TABLES.batchesOf?.(batches) ?? (isOneTable(batches) ? [batches] : (batches as AsyncIterable<Data>));
  let firstRow = 0;
  for await (const batch of all) {
    const frame = toFrame(batch, firstRow);
    firstRow += frame.numRows;
    yield frame;
  }
}

/** Whether the batches can be read more than once. An iterator or a stream is used up by one pass. */
export function isRepeatable(batches: Batches): boolean {
  if (NODE_TABLES.batchesOf?.(batches)) return false;
  return isOneTable(batches) || !['next', 'getReader', 'pipe'].some((method) => method in batches);
}

/** Whether this is a table and not a sequence of them. The tables of other libraries are iterable too, by row. */
function isOneTable(batches: Batches): boolean {
  return isArrowTable(batches) || batches instanceof Map || !isIterable(batches) || libraryTable(batches) !== undefined;
}

function isIterable(value: unknown): boolean {
  return typeof value === 'object' && value !== null && (Symbol.iterator in value || Symbol.asyncIterator in value);
}

function notATable(found: string): RFormulaError {
  const message = `Expected an Arrow table, an object of columns or an array of rows, but found ${found}.`;
  return new RFormulaError('INVALID_PARAM', message);
}
