import { closeSync } from 'node:fs';
import { roundUp } from '../../kernel/kernel.js';
import { bytesIn } from '../bytes.js';
import { fileError } from '../node-files.js';
import { openUnnamedFile, writeFully } from '../node-output.js';
import type { Arena } from './arena.js';
import { readFully } from './local-reader.js';
import type { Span } from './part.js';

/** What a thread needs to join a spill. */
export interface SpillHandle {
  /** It begins with the count of bytes used, which all threads add to. */
  readonly memory: SharedArrayBuffer;
  /** The open file, or else why it could not be made. That matters only once the memory is full. */
  readonly file: number | { readonly code?: string; readonly message: string };
  /** Where the file lies, for messages. */
  readonly folder: string;
}

const MEMORY_BYTES = 2 ** 25;
const ALIGNMENT = 8;

/**
 * Keeps decoded columns from one pass to the next. The first 32 MB stay in memory, and the rest go to a temporary
 * file. Every thread can add to it, and read what any has added, so a part is bound to no thread.
 */
export class Spill {
  private readonly used: BigInt64Array;

  constructor(public handle: SpillHandle) {
    this.used = new BigInt64Array(handle.memory, 0, 1);
  }

  /** A new spill, whose file lies in `folder`. The thread that made it must close it. */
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

  /** Copies the bytes, and returns their position. */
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

  add(array: ArrayBufferView): Span {
    return [this.write(bytesIn(array)), array.byteLength];
  }

  /** Bytes that must not be changed. They start at a multiple of 8 in their buffer. */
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

  /** Work that was cut short can still try to write, and must not reach the next file with the same number. */
  close(): void {
    const { file } = this.handle;
    this.handle = { ...this.handle, file: { message: 'it is closed' } };
    if (typeof file === 'number') closeSync(file);
  }

  private isInMemory(position: number, length: number): boolean {
    return position + length <= this.handle.memory.byteLength;
  }
}
