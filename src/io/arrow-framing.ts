import { Message } from 'apache-arrow';

/** A continuation marker, and the length of the metadata. */
const PREFIX_BYTES = 8;
const LENGTH_AT = 4;

/** Passes an Arrow stream on, and throws if it ends inside a message. Arrow JS would end there silently. */
export async function* wholeMessages(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let part: 'prefix' | 'metadata' | 'body' | 'end' = 'prefix';
  let missing = PREFIX_BYTES;
  let held: number[] = [];
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length || (missing === 0 && part !== 'end'); ) {
      if (part === 'end') throw new Error('more bytes follow the end of the stream');
      const taken = Math.min(missing, chunk.length - at);
      if (part !== 'body') for (const byte of chunk.subarray(at, at + taken)) held.push(byte);
      at += taken;
      missing -= taken;
      if (missing > 0) break;
      const bytes = Uint8Array.from(held);
      held = [];
      if (part === 'prefix') {
        missing = new DataView(bytes.buffer).getUint32(LENGTH_AT, true);
        part = missing === 0 ? 'end' : 'metadata';
      } else if (part === 'metadata') {
        missing = Message.decode(bytes).bodyLength;
        part = 'body';
        if (!(missing >= 0)) throw new Error('a message has a negative length');
      } else {
        missing = PREFIX_BYTES;
        part = 'prefix';
      }
    }
    yield chunk;
  }
  if (part !== 'end' && !(part === 'prefix' && missing === PREFIX_BYTES)) throw new Error('it ends inside a message');
}
