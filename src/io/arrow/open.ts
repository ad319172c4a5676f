import { RecordBatchReader, type Schema } from 'apache-arrow';
import { RFormulaError } from '../../errors.js';
import { type Bytes, type LocalFile, type Stored, startsWith, storedOf, unreadable } from '../bytes.js';
import { arranged, type Chunk, declaredColumns, type OpenFile } from '../format.js';
import { cutGroup, type Part } from '../parts/part.js';
import { checkedBatch, checkedSchema, layoutOf, wantedIn } from './batches.js';
import { CONTINUATION, FILE_MAGIC, fileIndex, fileMessages, type Message, streamMessages } from './messages.js';
import { schemaIn } from './streams.js';

export function isArrow(head: Uint8Array): boolean {
  return startsWith(head, FILE_MAGIC) || startsWith(head, CONTINUATION);
}

/** Arrow IPC, as a file (Feather) or as a stream. */
export async function openArrow(bytes: Bytes): Promise<OpenFile> {
  const { name: file } = bytes;
  const stored = startsWith(await bytes.start(FILE_MAGIC.length), FILE_MAGIC) ? await storedOf(bytes) : undefined;
  async function begin(): Promise<{ messages: AsyncGenerator<Message>; first: Uint8Array; schema: Schema }> {
    const messages = stored ? fileMessages(stored) : streamMessages(bytes.chunks());
    try {
      const { done, value } = await messages.next();
      if (done) throw new Error('it has no schema');
      const first = checkedSchema(value);
      return { messages, first, schema: schemaIn(first) };
    } catch (cause) {
      await messages.return(undefined);
      if (!/Unrecognized type: "\w*(?:View|List|Encoded)"/.test(String(cause))) throw unreadable(file, 'Arrow', cause);
      const message = `Cannot read ${file}: it has a type that the installed apache-arrow lacks (${(cause as Error).message}). Upgrade that package, or save the file as Parquet.`;
      throw new RFormulaError('UNSUPPORTED', message, { cause });
    }
  }
  // A stream cannot begin twice, so the first reading goes on from here.
  let begun: Awaited<ReturnType<typeof begin>> | undefined = await begin();
  const declared = begun.schema;

  async function* chunks(schema: Schema): AsyncGenerator<Chunk> {
    const own = begun;
    begun = undefined;
    const { messages, first } = own ?? (await begin());
    const isWanted = wantedIn(declared, schema);
    let failure: { cause: unknown } | undefined;
    async function* checked(): AsyncGenerator<Uint8Array> {
      try {
        yield first;
        for await (const message of messages) yield* await checkedBatch(message, declared, isWanted);
      } catch (cause) {
        // Arrow takes some errors of its source for the end of the stream.
        failure = { cause };
      }
    }
    try {
      let firstRow = 0;
      for await (const batch of await RecordBatchReader.from(checked())) {
        if (batch.numRows > 0) yield { batch: arranged(batch, schema), place: { file, firstRow } };
        firstRow += batch.numRows;
      }
    } catch (cause) {
      failure ??= { cause };
    } finally {
      await messages.return(undefined);
    }
    if (failure) throw unreadable(file, 'Arrow', failure.cause);
  }

  async function* parts(within: Stored, source: LocalFile, schema: Schema): AsyncGenerator<Part> {
    const isWanted = wantedIn(declared, schema);
    let firstRow = 0;
    try {
      for (const [group, read] of (await fileIndex(within)).batches.entries()) {
        const { rows, codec, regions } = layoutOf(await read(), declared, isWanted);
        const bytes = regions.reduce((sum, { length }) => sum + Math.max(0, length), 0);
        // A compressed buffer is unpacked whole, so threads that shared a batch would each do all that work.
        const ranges = cutGroup(rows, codec === undefined ? Math.min(bytes, within.size) : 0);
        for (const range of ranges)
          yield { kind: 'arrow', file, source, group, firstRow: firstRow + range.offset, ...range };
        firstRow += rows;
      }
    } catch (cause) {
      throw unreadable(file, 'Arrow', cause);
    }
  }

  const source = stored?.local;
  return {
    name: file,
    columns: declaredColumns(declared),
    metadata: declared.metadata,
    chunks,
    parts: source && ((schema) => parts(stored, source, schema)),
  };
}
