// Splits an Arrow file or stream into its messages: the schema, dictionary batches and record batches.
import { joinBytes, type RandomAccess, readWithin, startsWith, viewOf } from '../bytes.js';
import { FlatTable, longAt } from './flatbuffer.js';

/** The field numbers of a message, from Arrow's Message.fbs. */
export const MESSAGE = { version: 0, type: 1, header: 2, bodyLength: 3, metadata: 4 } as const;
/** The values of a message's `type` field. */
export const [SCHEMA_MESSAGE, DICTIONARY_MESSAGE, BATCH_MESSAGE] = [1, 2, 3];
/** The field numbers of a file's footer, from Arrow's File.fbs. */
const FOOTER = { version: 0, schema: 1, dictionaries: 2, batches: 3 } as const;
/** The byte offsets within a block, the footer's entry for one message, and the size of a block. */
const BLOCK = { offset: 0, metadataLength: 8, bytes: 24 } as const;

/** The bytes at both ends of an Arrow file. A stream does not have them. */
export const FILE_MAGIC = 'ARROW1';
/** The marker at the start of a message. The length of the metadata follows it. */
export const CONTINUATION = '\xff\xff\xff\xff';
const LENGTH_BYTES = 4;
const PREFIX_BYTES = CONTINUATION.length + LENGTH_BYTES;

/** One Arrow message: FlatBuffer metadata, and a body that holds the buffers. */
export interface Message {
  readonly metadata: Uint8Array;
  /** Reads a range of the body. Throws if the range lies outside it. */
  read(start: number, length: number): Promise<Uint8Array>;
}

/** Returns a copy of the metadata with the marker and the length in front, as it appears in a stream. */
export function framed(metadata: Uint8Array): Uint8Array {
  const prefix = new Uint8Array(PREFIX_BYTES).fill(0xff);
  viewOf(prefix).setUint32(CONTINUATION.length, metadata.length, true);
  return joinBytes([prefix, metadata]);
}

function bodyLengthOf(metadata: Uint8Array): number {
  const length = FlatTable.root(metadata).long(MESSAGE.bodyLength);
  if (length < 0) throw new Error('a message has a negative length');
  return length;
}

function messageOf(metadata: Uint8Array, read: Message['read']): Message {
  const size = bodyLengthOf(metadata);
  return {
    metadata,
    read: (start, length) => {
      if (start >= 0 && length >= 0 && start + length <= size) return read(start, length);
      throw new Error('a buffer lies outside its message');
    },
  };
}

/** Returns the first message of a stream in memory, which is its schema. Old writers leave out the marker. */
export function schemaMessageOf(stream: Uint8Array): Message {
  const start = startsWith(stream, CONTINUATION) ? PREFIX_BYTES : LENGTH_BYTES;
  const length = viewOf(stream).getUint32(start - LENGTH_BYTES, true);
  return messageOf(stream.subarray(start, start + length), async () => new Uint8Array());
}

/** Yields the messages of an Arrow stream, each with its whole body in memory. */
export async function* streamMessages(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Message> {
  const iterator = chunks[Symbol.asyncIterator]();
  let rest: Uint8Array = new Uint8Array();
  /** Takes the next `length` bytes. With `mayEnd`, returns undefined if the input ends just before them. */
  async function take(length: number, mayEnd = false): Promise<Uint8Array | undefined> {
    const parts = [];
    let missing = length;
    while (missing > rest.length) {
      parts.push(rest);
      missing -= rest.length;
      const { done, value } = await iterator.next();
      if (done && mayEnd && missing === length) return undefined;
      if (done) throw new Error('it ends inside a message');
      rest = value;
    }
    parts.push(rest.subarray(0, missing));
    rest = rest.subarray(missing);
    return joinBytes(parts);
  }
  try {
    for (let prefix = await take(PREFIX_BYTES, true); prefix; prefix = await take(PREFIX_BYTES, true)) {
      if (!startsWith(prefix, CONTINUATION)) throw new Error('a message has no marker');
      const length = viewOf(prefix).getUint32(CONTINUATION.length, true);
      if (length === 0) break;
      const metadata = (await take(length)) as Uint8Array;
      const body = (await take(bodyLengthOf(metadata))) as Uint8Array;
      yield messageOf(metadata, async (start, count) => body.subarray(start, start + count));
    }
    if (await take(1, true)) throw new Error('more bytes follow the end of the stream');
  } finally {
    await iterator.return?.();
  }
}

/** The messages of an Arrow file. Dictionaries and batches are functions that read the message on demand. */
export interface FileIndex {
  readonly schema: Message;
  readonly dictionaries: readonly (() => Promise<Message>)[];
  readonly batches: readonly (() => Promise<FileMessage>)[];
}

/** A message whose position in its file is known. */
export interface FileMessage extends Message {
  /** The position of the body in the file. */
  readonly bodyStart: number;
  readonly bodyLength: number;
}

/** Reads a file's footer, which lists its messages. Only the wanted buffers then need to be read. */
export async function fileIndex(stored: RandomAccess): Promise<FileIndex> {
  const end = stored.size - LENGTH_BYTES - FILE_MAGIC.length;
  const tail = end > 0 ? await stored.read(end, stored.size) : undefined;
  if (!tail || !startsWith(tail.subarray(LENGTH_BYTES), FILE_MAGIC)) throw new Error('it has no footer');
  const length = viewOf(tail).getUint32(0, true);
  const bytes = await readWithin(stored, end - length, length);
  const footer = FlatTable.root(bytes);
  const messageAt = (block: number) => async (): Promise<FileMessage> => {
    const offset = longAt(footer.view, block + BLOCK.offset);
    const head = await readWithin(stored, offset, footer.view.getInt32(block + BLOCK.metadataLength, true));
    const metadata = head.subarray(startsWith(head, CONTINUATION) ? PREFIX_BYTES : LENGTH_BYTES);
    const bodyStart = offset + head.length;
    const message = messageOf(metadata, (start, count) => readWithin(stored, bodyStart + start, count));
    return { ...message, bodyStart, bodyLength: bodyLengthOf(metadata) };
  };
  return {
    schema: messageOf(schemaMessage(bytes), async () => new Uint8Array()),
    dictionaries: footer.elementPositions(FOOTER.dictionaries, BLOCK.bytes).map(messageAt),
    batches: footer.elementPositions(FOOTER.batches, BLOCK.bytes).map(messageAt),
  };
}

/** Yields the messages of an Arrow file in the order of a stream: the schema, the dictionaries, then the batches. */
export async function* fileMessages(stored: RandomAccess): AsyncGenerator<Message> {
  const { schema, dictionaries, batches } = await fileIndex(stored);
  yield schema;
  for (const read of [...dictionaries, ...batches]) yield await read();
}

/**
 * Wraps the footer's schema as a schema message, by putting a message table of three fields in front of the footer's
 * bytes. The table's header field points at the schema within them.
 */
function schemaMessage(footerBytes: Uint8Array): Uint8Array {
  // The position of the new table, the offsets of its three fields, and the size of all that goes in front.
  const [TABLE, HEADER, VERSION, TYPE, SIZE] = [16, 4, 8, 10, 32];
  const footer = FlatTable.root(footerBytes);
  const schema = footer.table(FOOTER.schema);
  if (!schema) throw new Error('it has no schema');
  const front = new Uint8Array(SIZE);
  const view = viewOf(front);
  // The vtable holds its own size, the table's size, and then the offset of each field.
  const vtable = [10, 12, VERSION, TYPE, HEADER];
  view.setUint32(0, TABLE, true);
  for (const [index, word] of vtable.entries()) view.setUint16(LENGTH_BYTES + 2 * index, word, true);
  view.setInt32(TABLE, TABLE - LENGTH_BYTES, true);
  view.setUint32(TABLE + HEADER, SIZE + schema.start - TABLE - HEADER, true);
  view.setUint8(TABLE + VERSION, footer.byte(FOOTER.version));
  view.setUint8(TABLE + TYPE, SCHEMA_MESSAGE);
  return joinBytes([front, footerBytes]);
}
