import { type RecordBatch, tableFromIPC } from 'apache-arrow';
import type { ParquetFile, RecordBatch as WasmBatch } from 'parquet-wasm';
import { type Bytes, readRange, startsWith, unreadable, wholeBlob } from './bytes.js';
import { keepColumns, type OpenFile } from './format.js';

const MAGIC = 'PAR1';
/** The file ends with the length of its footer, and the magic. */
const TAIL_BYTES = 8;
const BATCH_ROWS = 2 ** 16;

export function isParquet(head: Uint8Array): boolean {
  return startsWith(head, MAGIC);
}

export async function openParquet(bytes: Bytes): Promise<OpenFile> {
  const fail = (cause: unknown): Error => unreadable(bytes.name, 'Parquet', cause);
  const blob = await wholeBlob(bytes);
  // Five megabytes of WASM, so it is loaded only now.
  const parquet = await import('parquet-wasm');
  let file: ParquetFile;
  try {
    await checkFooter(blob);
    file = await parquet.ParquetFile.fromFile(blob);
    const { schema } = tableFromIPC(file.schema().intoIPCStream());
    return { schema, batches, close: async () => file.free() };
  } catch (cause) {
    throw fail(cause);
  }

  async function* batches(columns: readonly string[]): AsyncGenerator<RecordBatch> {
    try {
      const stream: ReadableStream<WasmBatch> = await file.stream({ batchSize: BATCH_ROWS, columns: [...columns] });
      for await (const read of stream) {
        // The reader takes a name as a path, so asking for "a" also gives a column called "a.b".
        for (const batch of tableFromIPC(read.intoIPCStream()).batches) yield keepColumns(batch, columns);
      }
    } catch (cause) {
      throw fail(cause);
    }
  }
}

async function checkFooter(blob: Blob): Promise<void> {
  const tail = await readRange(blob, -TAIL_BYTES, blob.size);
  const whole = blob.size > TAIL_BYTES && startsWith(tail.subarray(-MAGIC.length), MAGIC);
  if (!whole || new DataView(tail.buffer).getUint32(0, true) > blob.size - TAIL_BYTES)
    throw new Error('it has no footer');
}
