// The spill: temporary storage that all threads share, in memory and then in a file.
import { closeSync } from 'node:fs';
import { roundUp } from '../../kernel/kernel.js';
import { bytesIn } from '../bytes.js';
import { fileError } from '../file-error.js';
import { openUnnamedFile, writeFully } from '../node-output.js';
import type { Arena } from './arena.js';
import { readFully } from './local-reader.js';
import type { Span } from './part.js';

/** The data that a worker needs to open an existing spill. It can be sent between threads. */
export interface SpillHandle {
  /** The in-memory storage. Its first 8 bytes count the bytes used, and threads add to that count atomically. */
  readonly memory: SharedArrayBuffer;
  /** The file's descriptor, or the error from creating it. The error is thrown only once the memory is full. */
  readonly file: number | { readonly code?: string; readonly message: string };
  /** The folder of the temporary file, for messages. */
  readonly folder: string;
}

const MEMORY_BYTES = 2 ** 25;
const ALIGNMENT = 8;

/**
 * Keeps decoded columns from one pass to the next. The first 32 MB stay in memory, and the rest go to a temporary file.
 * Every thread can append to it and read what the others appended, so any thread can take any part.
 */
export class Spill {
  private readonly used: BigInt64Array;

  constructor(public handle: SpillHandle) {
    this.used = new BigInt64Array(handle.memory, 0, 1);
  }

  /** Creates a spill with its temporary file in `folder`. The thread that creates it must close it. */
  static create(folder: string, memoryBytes = MEMORY_BYTES): Spill {
    let file: SpillHandle['file'];
    try {
      file = openUnnamedFile(folder);
    } catch (cause) {
      const { code, message } = cause as NodeJS.ErrnoException;
      file = { code, message };
    }
    const spill = new Spill({ memory: new SharedArrayBuffer(memoryBytes), file, folder });
    spill.used[0] = BigInt(ALIGNMENT);
    return spill;
  }

  /** Appends a copy of the bytes, and returns their position. */
  write(bytes: Uint8Array): number {
    const { memory, file, folder } = this.handle;
    const position = Number(Atomics.add(this.used, 0, BigInt(roundUp(bytes.length, ALIGNMENT))));
    if (this.isInMemory(position, bytes.length)) {
      new Uint8Array(memory).set(bytes, position);
      return position;
    }
    try {
      if (typeof file !== 'number') throw file;
      writeFully(file, bytes, position);
    } catch (cause) {
      throw fileError('write a temporary file in', folder, cause);
    }
    return position;
  }

  /** Appends a copy of a typed array, and returns its position and length in bytes. */
  add(array: ArrayBufferView): Span {
    return [this.write(bytesIn(array)), array.byteLength];
  }

  /** Reads bytes back, aligned to 8. They may be a view of the shared memory, so the caller must not change them. */
  read(position: number, length: number, arena?: Arena): Uint8Array {
    const { memory, file, folder } = this.handle;
    if (this.isInMemory(position, length)) return new Uint8Array(memory, position, length);
    const bytes = arena?.take(Uint8Array, length) ?? new Uint8Array(length);
    try {
      if (readFully(file as number, bytes, position) < length) throw new Error('it is cut off');
    } catch (cause) {
      throw fileError('read a temporary file in', folder, cause);
    }
    return bytes;
  }

  /**
   * Closes the file and forgets its descriptor. An aborted task may still try to write, and must not reach another file
   * that has been given the same descriptor.
   */
  close(): void {
    const { file } = this.handle;
    this.handle = { ...this.handle, file: { message: 'it is closed' } };
    if (typeof file === 'number') closeSync(file);
  }

  private isInMemory(position: number, length: number): boolean {
    return position + length <= this.handle.memory.byteLength;
  }
}
