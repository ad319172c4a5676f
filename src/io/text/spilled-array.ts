// Stores typed arrays in the spill, a read's temporary storage, and reads them back. The JSON and libsvm readers use it.
import { bytesIn } from '../bytes.js';
import type { ReadContext } from '../format.js';

/** The part of a spill that these readers need. */
export type Spill = NonNullable<ReadContext['spill']>;

/** Where an array lies in a spill: its position, and its length in bytes. */
export type Extent = readonly [position: number, byteLength: number];

interface ArrayType<T> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** Copies an array into the spill, and returns where it lies. */
export function spillArray(spill: Spill, array: ArrayBufferView): Extent {
  return [array.byteLength === 0 ? 0 : spill.write(bytesIn(array)), array.byteLength];
}

/** Reads an array back. It may share the spill's memory, so it must not be changed. */
export function restoreArray<T>(spill: Spill, [position, byteLength]: Extent, Type: ArrayType<T>): T {
  const { buffer, byteOffset } = byteLength === 0 ? new Uint8Array() : spill.read(position, byteLength);
  return new Type(buffer as ArrayBuffer, byteOffset, byteLength / Type.BYTES_PER_ELEMENT);
}
