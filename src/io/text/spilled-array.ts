// Typed arrays in a reading's spill.
import { bytesIn } from '../bytes.js';
import type { Reading } from '../format.js';

export type Spill = NonNullable<Reading['spill']>;

/** Where an array lies in a spill: its position, and its length in bytes. */
export type Extent = readonly [position: number, byteLength: number];

interface ArrayType<T> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

export function spillArray(spill: Spill, array: ArrayBufferView): Extent {
  return [array.byteLength === 0 ? 0 : spill.write(bytesIn(array)), array.byteLength];
}

/** The array must not be changed. */
export function restoreArray<T>(spill: Spill, [position, byteLength]: Extent, Type: ArrayType<T>): T {
  const { buffer, byteOffset } = byteLength === 0 ? new Uint8Array() : spill.read(position, byteLength);
  return new Type(buffer as ArrayBuffer, byteOffset, byteLength / Type.BYTES_PER_ELEMENT);
}
