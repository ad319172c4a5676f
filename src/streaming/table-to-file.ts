// The implementation of `writeTable`. It cuts a table into batches, and uses the same writers as a model's output.
import { tmpdir } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { type Data, Type } from 'apache-arrow';
import { ArrowFrame } from '../columns/arrow-frame.js';
import { cellError } from '../columns/column.js';
import type { Frame } from '../columns/frame.js';
import { isTypedArray, PlainFrame } from '../columns/plain-frames.js';
import { partsOf } from '../columns/table-parts.js';
import { quote, RFormulaError } from '../errors.js';
import { batchOf } from '../io/format.js';
import { nodeHost } from '../io/node-host.js';
import { Spill } from '../io/parts/spill.js';
import type { FormatName } from '../io/write/format-names.js';
import { type Target, withSink } from '../io/write/node-sinks.js';
import type { EncodedBatch } from '../io/write/output.js';
import { bytesOfRows, plainRows } from '../io/write/plain-rows.js';
import { type TableOutput, tableOutput } from '../io/write/table-output.js';
import { temporaryFolderFor } from './files-to-file.js';

/** Writes a table in memory to `target`, on the calling thread. */
export async function tableToFile(frame: Frame, format: FormatName, target: Target): Promise<void> {
  const table = arrowFrameOf(frame);
  const output = tableOutput(table, format, nodeHost);
  const encodedBatches = encodedBatchesOf(table, output);
  const spill = Spill.create((await temporaryFolderFor(target)) ?? tmpdir());
  try {
    await withSink(target, spill, 1, (sink) => output.format.write(encodedBatches, sink, output.shape, nodeHost));
  } finally {
    spill.close();
  }
}

/** Checks the table, and rebuilds it from the classes of our own copy of Arrow, which may not be the caller's. */
function arrowFrameOf(frame: Frame): ArrowFrame {
  if (frame.names().length === 0)
    throw new RFormulaError('INVALID_PARAM', 'The data has no columns, so there is nothing to write.');
  // `columnData` throws for a column whose length differs from that of its batch.
  if (frame instanceof ArrowFrame) for (const name of frame.names()) frame.columnData(name);
  const { schema, batches } = partsOf(frame);
  if (frame instanceof PlainFrame)
    for (const { name, typeId } of schema.fields) if (typeId === Type.Float) checkBigInts(frame, name);
  const chunks = batches.map(({ length, children }) => batchOf(schema, length, [...children]).data);
  return new ArrowFrame(schema, chunks, 0);
}

/** Throws if a bigint would be rounded. A column that mixes numbers and bigints is written as doubles. */
function checkBigInts(frame: PlainFrame, column: string): void {
  const cells = frame.source(column);
  if (isTypedArray(cells) || 'type' in cells) return;
  for (let row = 0; row < cells.length; row++) {
    const cell = cells.at(row);
    if (typeof cell !== 'bigint' || (Number.isFinite(Number(cell)) && BigInt(Number(cell)) === cell)) continue;
    const message = `column ${quote(column)} is written as doubles, which cannot hold ${cell}. Make all its values 64-bit bigints, or strings.`;
    throw cellError('COLUMN_TYPE', { column, firstRow: 0 }, row, message);
  }
}

async function* encodedBatchesOf({ schema, batches }: ArrowFrame, output: TableOutput): AsyncGenerator<EncodedBatch> {
  let firstRow = 0;
  for (const { length, children } of batches) {
    for (const [from, to] of boundedRanges(children, 0, length, output)) {
      const columns = schema.fields.map(({ name }, at) =>
        plainRows(children[at], output.fields[at].type, from, to, { column: name, firstRow }),
      );
      yield await output.encodeBatch(columns, firstRow + from);
      // Writes are synchronous, so yield to the event loop here to let Ctrl-C and the app's other work run.
      await setImmediate();
    }
    firstRow += length;
  }
}

/** Halves a range of rows until each range fits the format's batch size, or is a single row. */
function* boundedRanges(columns: Data[], from: number, to: number, output: TableOutput): Generator<[number, number]> {
  const rows = to - from;
  const bytes = columns.reduce((sum, column) => sum + bytesOfRows(column, from, to), rows * output.addedRowBytes);
  if (rows > 1 && bytes > output.format.batchBytes) {
    const middle = from + Math.ceil(rows / 2);
    yield* boundedRanges(columns, from, middle, output);
    yield* boundedRanges(columns, middle, to, output);
  } else if (rows > 0) yield [from, to];
}
