// Implements `Sink` in Node, for a file that appears only once it is complete, or for a stream.
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { joinBytes, totalLength } from '../bytes.js';
import { isGzipPath, writeAtomically } from '../node-output.js';
import { Arena } from '../parts/arena.js';
import type { Span } from '../parts/part.js';
import type { Spill } from '../parts/spill.js';
import type { Sink, Spool } from './output.js';

/** Where output goes: a path, or a function that receives the bytes in order. */
export type Target = { readonly path: string; readonly overwrite: boolean } | ((bytes: Uint8Array) => Promise<void>);

/** The uncompressed size of a gzip member. Each is compressed independently, so short ones would compress worse. */
const GZIP_MEMBER_BYTES = 2 ** 20;

/**
 * Opens a sink on the target, runs `work` with it, and completes the file. A path that ends in `.gz` is compressed.
 * @param spill is temporary storage, for the bytes that a format can only write later (its spools).
 * @param threads is how many threads may compress at once.
 */
export function withSink(
  target: Target,
  spill: Spill,
  threads: number,
  work: (sink: Sink) => Promise<void>,
): Promise<void> {
  const spool = (): Spool => spoolIn(spill);
  if (typeof target === 'function') return work({ write: writeEach(target), spool });
  const { path, overwrite } = target;
  return writeAtomically(path, overwrite, ({ write, writeAt }) =>
    isGzipPath(path)
      ? withGzip(write, threads, (writeCompressed) => work({ write: writeCompressed, spool }))
      : work({ write: writeEach(write), spool, writeAt }),
  );
}

/** Adapts a function that writes one array to `Sink.write`, which takes several. */
function writeEach(write: (bytes: Uint8Array) => Promise<void>): Sink['write'] {
  return async (...parts) => {
    for (const bytes of parts) await write(bytes);
  };
}

/**
 * Runs `work` with a writer that gzips. Concatenated gzip members form a valid gzip file, so the bytes are cut into
 * members that Node's thread pool compresses in parallel.
 */
async function withGzip(
  write: (bytes: Uint8Array) => Promise<void>,
  threads: number,
  work: (write: Sink['write']) => Promise<void>,
): Promise<void> {
  const members: Promise<Uint8Array>[] = [];
  let pending: Uint8Array[] = [];
  let isEmpty = true;
  const compressPending = async (maxWaiting: number): Promise<void> => {
    if (pending.length > 0 || isEmpty)
      members.push(promisify(gzip)(joinBytes(pending), { chunkSize: GZIP_MEMBER_BYTES }));
    [pending, isEmpty] = [[], false];
    while (members.length > maxWaiting) await write(await (members.shift() as Promise<Uint8Array>));
  };
  await work(
    writeEach(async (bytes) => {
      for (let at = 0; at < bytes.length; at += GZIP_MEMBER_BYTES) {
        pending.push(new Uint8Array(bytes.subarray(at, at + GZIP_MEMBER_BYTES)));
        if (totalLength(pending) >= GZIP_MEMBER_BYTES) await compressPending(2 * (threads - 1));
      }
    }),
  );
  await compressPending(0);
}

/** Creates a spool that keeps its bytes in the spill. */
function spoolIn(spill: Spill): Spool {
  const spans: Span[] = [];
  return {
    write: (bytes) => void spans.push(spill.add(bytes)),
    *read() {
      const arena = new Arena();
      for (const span of spans) {
        arena.reset();
        yield spill.read(...span, arena);
      }
    },
  };
}
