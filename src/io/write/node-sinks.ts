// Where an output's bytes go in Node: a file that appears only when it is whole, or a stream.
import type { FileHandle } from 'node:fs/promises';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { joinBytes, totalLength } from '../bytes.js';
import { failsTo, fileError } from '../node-files.js';
import { writeAtomically, writeFully } from '../node-output.js';
import { Arena } from '../parts/arena.js';
import type { Span } from '../parts/part.js';
import type { Spill } from '../parts/spill.js';
import type { Sink, Spool } from './output.js';

/** A path, or a function that takes the bytes in order. */
export type Target = { readonly path: string; readonly overwrite: boolean } | ((bytes: Uint8Array) => Promise<void>);

/** Each gzip member is compressed by itself, so it must be long enough for that to cost next to nothing in size. */
const GZIP_MEMBER_BYTES = 2 ** 20;

/** @param threads is how many may compress at once, for a path that ends in `.gz`. */
export function withSink(
  target: Target,
  spill: Spill,
  threads: number,
  work: (sink: Sink) => Promise<void>,
): Promise<void> {
  const spool = (): Spool => spoolIn(spill);
  if (typeof target === 'function') return work({ write: oneByOne(target), spool });
  const { path, overwrite } = target;
  return writeAtomically(path, overwrite, async (file) => {
    const isFile = (await file.stat()).isFile();
    const write = isFile ? async (bytes: Uint8Array) => writeAt(file, path, bytes) : writerToDevice(file, path);
    if (/\.gz$/i.test(path)) return withGzip(write, threads, (own) => work({ write: own, spool }));
    const place: Sink['writeAt'] = async (bytes, position) => writeAt(file, path, bytes, position);
    return work({ write: oneByOne(write), spool, writeAt: isFile ? place : undefined });
  });
}

function oneByOne(write: (bytes: Uint8Array) => Promise<void>): Sink['write'] {
  return async (...parts) => {
    for (const bytes of parts) await write(bytes);
  };
}

/** Synchronous, since this thread also encodes, and an asynchronous write would end only after its next task. */
function writeAt({ fd }: FileHandle, path: string, bytes: Uint8Array, position?: number): void {
  try {
    writeFully(fd, bytes, position);
  } catch (cause) {
    throw fileError('write', path, cause);
  }
}

/** A pipe can keep a write waiting for any length of time. */
function writerToDevice(file: FileHandle, path: string): (bytes: Uint8Array) => Promise<void> {
  return async (bytes) => {
    for (let done = 0; done < bytes.length; )
      done += (await file.write(bytes, done).catch(failsTo('write', path))).bytesWritten;
  };
}

/** Gzip members one after another are one gzip file, so Node's helper threads can each compress one. */
async function withGzip(
  write: (bytes: Uint8Array) => Promise<void>,
  threads: number,
  work: (write: Sink['write']) => Promise<void>,
): Promise<void> {
  const members: Promise<Uint8Array>[] = [];
  let held: Uint8Array[] = [];
  let isEmpty = true;
  const compressHeld = async (maxWaiting: number): Promise<void> => {
    if (held.length > 0 || isEmpty) members.push(promisify(gzip)(joinBytes(held), { chunkSize: GZIP_MEMBER_BYTES }));
    [held, isEmpty] = [[], false];
    while (members.length > maxWaiting) await write(await (members.shift() as Promise<Uint8Array>));
  };
  await work(
    oneByOne(async (bytes) => {
      for (let at = 0; at < bytes.length; at += GZIP_MEMBER_BYTES) {
        held.push(new Uint8Array(bytes.subarray(at, at + GZIP_MEMBER_BYTES)));
        if (totalLength(held) >= GZIP_MEMBER_BYTES) await compressHeld(2 * (threads - 1));
      }
    }),
  );
  await compressHeld(0);
}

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
