import { type AsyncRecordBatchStreamReader, type RecordBatch, RecordBatchReader } from 'apache-arrow';
import { RFormulaError } from '../errors.js';
import { wholeMessages } from './arrow-framing.js';
import { type Bytes, readRange, startsWith, unreadable, wholeBlob } from './bytes.js';
import { keepColumns, type OpenFile } from './format.js';

const FILE_MAGIC = 'ARROW1';
/** Each message of a stream begins with these bytes. */
const CONTINUATION = '\xff\xff\xff\xff';

export function isArrow(head: Uint8Array): boolean {
  return startsWith(head, FILE_MAGIC) || startsWith(head, CONTINUATION);
}

/** Arrow IPC, as a file (Feather) or as a stream. */
export async function openArrow(bytes: Bytes): Promise<OpenFile> {
  const fail = (cause: unknown): RFormulaError => {
    if (!/codec/i.test(String(cause))) return unreadable(bytes.name, 'Arrow', cause);
    return new RFormulaError(
      'UNSUPPORTED',
      `Cannot read ${bytes.name}: its Arrow data is compressed. Save it uncompressed, or as Parquet.`,
      { cause },
    );
  };
  const reader = await startReader(bytes).catch((cause) => Promise.reject(fail(cause)));
  const { schema } = reader;
  async function* batches(columns: readonly string[]): AsyncGenerator<RecordBatch> {
    try {
      for await (const batch of reader) yield keepColumns(batch, columns);
    } catch (cause) {
      throw fail(cause);
    }
  }
  return { schema, batches, close: async () => reader.cancel() };
}

async function startReader(bytes: Bytes): Promise<AsyncRecordBatchStreamReader> {
  const { head, body } = bytes;
  const source = startsWith(head, FILE_MAGIC)
    ? await asFileHandle(await wholeBlob(bytes))
    : wholeMessages(body instanceof Blob ? body.stream() : body);
  const reader = await (await RecordBatchReader.from(source as AsyncIterable<Uint8Array>)).open();
  if (!reader.schema) throw new Error('it has no schema');
  return reader as AsyncRecordBatchStreamReader;
}

/** Arrow reads a file a batch at a time only through something in the shape of Node's file handle. */
async function asFileHandle(blob: Blob): Promise<unknown> {
  if (!startsWith(await readRange(blob, -FILE_MAGIC.length, blob.size), FILE_MAGIC))
    throw new Error('it has no footer');
  return {
    fd: 0,
    stat: async () => ({ size: blob.size }),
    close: async () => {},
    read: async (buffer: Uint8Array, offset: number, length: number, position: number) => {
      const chunk = await readRange(blob, position, position + length);
      if (position < 0 || chunk.length < length) throw new Error('a part lies outside the file');
      buffer.set(chunk, offset);
      return { buffer, bytesRead: chunk.length };
    },
  };
}
