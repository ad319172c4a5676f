// Codes and compresses the numbers of Parquet pages in the kernel.
import { borrowFileKernel, type FileKernel, returnFileKernel } from './file-kernel.js';
import { Block } from './kernel.js';
import { DICTIONARY_HASH_BITS, MAX_DICTIONARY_ENTRIES, SNAPPY_HASH_BITS } from './parquet-layout.js';

/** Bytes in Snappy, without the length that a stream begins with. So such runs can be put end to end. */
export interface Compressed {
  readonly parts: readonly Uint8Array[];
  readonly plainBytes: number;
}

/** A page's values: plain, or as a dictionary and a 16-bit code for each, padded to a multiple of eight. */
export interface PackedValues {
  readonly body: Compressed;
  readonly dictionary?: { readonly entries: number; readonly body: Compressed };
}

/** Larger integers get no dictionary, as each possible value has a slot that must be cleared. */
const MAX_DIRECT_SLOTS = 2 ** 22;
const CODE_BYTES = 2;
const GROUP_VALUES = 8;

function withBytes<T>(array: ArrayBufferView, work: (kernel: FileKernel, bytes: Block<Uint8Array>) => T): T {
  const kernel = borrowFileKernel();
  try {
    const bytes = new Block(kernel, Uint8Array, array.byteLength);
    bytes.view.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
    return work(kernel, bytes);
  } finally {
    returnFileKernel(kernel);
  }
}

function zeros(kernel: FileKernel, bytes: number): number {
  const block = new Block(kernel, Uint8Array, bytes);
  block.view.fill(0);
  return block.address;
}

function snappy(kernel: FileKernel, address: number, plainBytes: number, step: number): Compressed {
  const table = zeros(kernel, Int32Array.BYTES_PER_ELEMENT << SNAPPY_HASH_BITS);
  const out = new Block(kernel, Uint8Array, Math.ceil((plainBytes * 7) / 6) + 8);
  const length = kernel.exports.packSnappy(address, plainBytes, step, table, out.address);
  return { parts: [out.view.slice(0, length)], plainBytes };
}

export function compressBytes(bytes: Uint8Array): Compressed {
  return withBytes(bytes, (kernel, { address, length }) => snappy(kernel, address, length, 1));
}

/**
 * Codes take two whole bytes. That is a little more than bit packing would, but Snappy then finds the repeats among
 * them, such as a row's run of ones.
 */
export function packValues(values: Int32Array | Float64Array): PackedValues {
  const { length: count, BYTES_PER_ELEMENT: valueBytes } = values;
  return withBytes(values, (kernel, { address, length }) => {
    const { codeDoubles, codeIntegers, highestInteger } = kernel.exports;
    const isDouble = valueBytes === Float64Array.BYTES_PER_ELEMENT;
    const slots = isDouble ? 2 ** DICTIONARY_HASH_BITS : highestInteger(address, count) + 1;
    const entries = kernel.take(MAX_DICTIONARY_ENTRIES * valueBytes);
    const codes = new Block(kernel, Uint8Array, Math.ceil(count / GROUP_VALUES) * GROUP_VALUES * CODE_BYTES);
    const code = isDouble ? codeDoubles : codeIntegers;
    const size =
      slots > MAX_DIRECT_SLOTS ? 0 : code(address, count, zeros(kernel, slots * CODE_BYTES), entries, codes.address);
    if (size <= 0 || 2 * size > count) return { body: snappy(kernel, address, length, valueBytes) };
    codes.view.fill(0, count * CODE_BYTES);
    return {
      body: snappy(kernel, codes.address, codes.length, CODE_BYTES),
      dictionary: { entries: size, body: snappy(kernel, entries, size * valueBytes, valueBytes) },
    };
  });
}
