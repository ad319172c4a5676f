// The reader for Arrow IPC files and streams. Threads read a local file's parts with `ArrowPartReader`.
import { RecordBatchReader, type Schema } from 'apache-arrow';
import {
  type ByteSource,
  damagedFileError,
  type LocalFile,
  type RandomAccess,
  startsWith,
  toRandomAccess,
} from '../bytes.js';
import { declaredColumns, type LocatedBatch, type OpenFile, selectColumns } from '../format.js';
import { withOmittedColumns } from '../omitted-columns.js';
import { type Part, splitGroup } from '../parts/part.js';
import { FileSchema } from './file-schema.js';
import { CONTINUATION, FILE_MAGIC, fileIndex, fileMessages, type Message, streamMessages } from './messages.js';
import { batchLayoutOf, checkedBatch, wantedColumnFlags } from './validate.js';

/** Whether the first bytes of a file are those of an Arrow file or stream. */
export function isArrow(head: Uint8Array): boolean {
  return startsWith(head, FILE_MAGIC) || startsWith(head, CONTINUATION);
}

/** Opens Arrow IPC data, either a file (Feather) or a stream, and reads its schema. */
export async function openArrow(bytes: ByteSource): Promise<OpenFile> {
  const { name: file } = bytes;
  const stored = startsWith(await bytes.start(FILE_MAGIC.length), FILE_MAGIC) ? await toRandomAccess(bytes) : undefined;
  /** Starts a pass over the messages, and reads the first one, which is the schema. */
  async function startPass(): Promise<{ messages: AsyncGenerator<Message>; columns: FileSchema }> {
    const messages = stored ? fileMessages(stored) : streamMessages(bytes.chunks());
    try {
      const { done, value } = await messages.next();
      if (done) throw new Error('it has no schema');
      return { messages, columns: new FileSchema(value) };
    } catch (cause) {
      await messages.return(undefined);
      throw damagedFileError(file, 'Arrow', cause);
    }
  }
  // A stream cannot be restarted, so the first call of `chunks` continues the pass that read the schema.
  let firstPass: Awaited<ReturnType<typeof startPass>> | undefined = await startPass();
  const { columns } = firstPass;
  const declared = columns.schema;

  async function* chunks(schema: Schema): AsyncGenerator<LocatedBatch> {
    const unusedPass = firstPass;
    firstPass = undefined;
    const { messages } = unusedPass ?? (await startPass());
    const isWanted = wantedColumnFlags(declared, schema);
    let failure: { cause: unknown } | undefined;
    async function* checked(): AsyncGenerator<Uint8Array> {
      try {
        yield columns.stream;
        for await (const whole of messages) {
          const message = columns.readablePart(whole);
          if (message) yield* await checkedBatch(message, declared, isWanted);
        }
      } catch (cause) {
        // Arrow JS mistakes some errors from its source for the end of the stream, so the error is thrown later.
        failure = { cause };
      }
    }
    try {
      let firstRow = 0;
      for await (const batch of await RecordBatchReader.from(checked())) {
        if (batch.numRows > 0) yield { batch: selectColumns(batch, schema), place: { file, firstRow } };
        firstRow += batch.numRows;
      }
    } catch (cause) {
      failure ??= { cause };
    } finally {
      await messages.return(undefined);
    }
    if (failure) throw damagedFileError(file, 'Arrow', failure.cause);
  }

  async function* parts(storedFile: RandomAccess, source: LocalFile, schema: Schema): AsyncGenerator<Part> {
    const isWanted = wantedColumnFlags(declared, schema);
    let firstRow = 0;
    try {
      for (const [group, read] of (await fileIndex(storedFile)).batches.entries()) {
        const { rows, codec, regions } = batchLayoutOf(columns.readableBatch(await read()), declared, isWanted);
        const bytes = regions.reduce((sum, { length }) => sum + Math.max(0, length), 0);
        // A compressed buffer must be decompressed whole, and every thread that shared the batch would repeat that
        // work. So a compressed batch is split only by its row count, and not by its size.
        const ranges = splitGroup(rows, codec === undefined ? Math.min(bytes, storedFile.size) : 0);
        for (const range of ranges)
          yield { kind: 'arrow', file, source, group, firstRow: firstRow + range.offset, ...range };
        firstRow += rows;
      }
    } catch (cause) {
      throw damagedFileError(file, 'Arrow', cause);
    }
  }

  const source = stored?.local;
  return {
    name: file,
    columns: withOmittedColumns(declaredColumns(declared), columns.omitted, file),
    metadata: declared.metadata,
    chunks,
    parts: source && ((schema) => parts(stored, source, schema)),
  };
}
