// Dictionary-encodes and compresses the numbers of the Parquet pages that we write, in the kernel.
import { borrowFileKernel, type FileKernel, returnFileKernel } from './file-kernel.js';
import { Block, roundUp } from './kernel.js';
import { DICTIONARY_HASH_BITS, MAX_DICTIONARY_ENTRIES, SNAPPY_HASH_BITS } from './parquet-layout.js';

/** Snappy-compressed bytes, without the length that a stream begins with, so that several can be concatenated. */
export interface Compressed {
  readonly parts: readonly Uint8Array[];
  /** The size before compression. */
  readonly plainBytes: number;
}

/**
 * A page's compressed values. With a `dictionary`, `body` holds a 16-bit code for each value, padded to a multiple of
 * eight codes. Without one, it holds the values themselves.
 */
export interface PackedValues {
  readonly body: Compressed;
  readonly dictionary?: { readonly entries: number; readonly body: Compressed };
}

/** Integers from this value up get no dictionary, since each possible value needs a slot that must be cleared. */
const MAX_DIRECT_SLOTS = 2 ** 22;
const CODE_BYTES = 2;
/** Parquet packs codes in groups of this many. */
const GROUP_VALUES = 8;
/** At worst, Snappy's output is a sixth larger than its input, plus a few bytes. */
const SNAPPY_GROWTH_DIVISOR = 6;
const SNAPPY_EXTRA_BYTES = 8;

/** Borrows a kernel, copies the array into it, and runs `work` on the copy. */
function withCopyInKernel<T>(array: ArrayBufferView, work: (kernel: FileKernel, bytes: Block<Uint8Array>) => T): T {
  const kernel = borrowFileKernel();
  try {
    const bytes = new Block(kernel, Uint8Array, array.byteLength);
    bytes.view.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
    return work(kernel, bytes);
  } finally {
    returnFileKernel(kernel);
  }
}

function allocateZeros(kernel: FileKernel, bytes: number): number {
  const block = new Block(kernel, Uint8Array, bytes);
  block.view.fill(0);
  return block.address;
}

function snappy(kernel: FileKernel, address: number, plainBytes: number, step: number): Compressed {
  const table = allocateZeros(kernel, Int32Array.BYTES_PER_ELEMENT << SNAPPY_HASH_BITS);
  const out = new Block(
    kernel,
    Uint8Array,
    plainBytes + Math.ceil(plainBytes / SNAPPY_GROWTH_DIVISOR) + SNAPPY_EXTRA_BYTES,
  );
  const length = kernel.exports.packSnappy(address, plainBytes, step, table, out.address);
  return { parts: [out.view.slice(0, length)], plainBytes };
}

/** Compresses any bytes with Snappy. The result is a copy, outside the kernel. */
export function compressBytes(bytes: Uint8Array): Compressed {
  return withCopyInKernel(bytes, (kernel, { address, length }) => snappy(kernel, address, length, 1));
}

/**
 * Compresses a page's values, with a dictionary if at most half of them are distinct and the kernel can build one.
 * Codes take two whole bytes. That is a little more than bit packing would take, but it lets Snappy find the repeats
 * among them, such as a row's run of ones.
 */
export function packValues(values: Int32Array | Float64Array): PackedValues {
  const { length: count, BYTES_PER_ELEMENT: valueBytes } = values;
  return withCopyInKernel(values, (kernel, { address, length }) => {
    const { codeDoubles, codeIntegers, highestInteger } = kernel.exports;
    const isDouble = valueBytes === Float64Array.BYTES_PER_ELEMENT;
    const slots = isDouble ? 2 ** DICTIONARY_HASH_BITS : highestInteger(address, count) + 1;
    const entries = kernel.allocate(MAX_DICTIONARY_ENTRIES * valueBytes);
    const codes = new Block(kernel, Uint8Array, roundUp(count, GROUP_VALUES) * CODE_BYTES);
    const encode = isDouble ? codeDoubles : codeIntegers;
    const size =
      slots > MAX_DIRECT_SLOTS
        ? 0
        : encode(address, count, allocateZeros(kernel, slots * CODE_BYTES), entries, codes.address);
    if (size <= 0 || 2 * size > count) return { body: snappy(kernel, address, length, valueBytes) };
    codes.view.fill(0, count * CODE_BYTES);
    return {
      body: snappy(kernel, codes.address, codes.length, CODE_BYTES),
      dictionary: { entries: size, body: snappy(kernel, entries, size * valueBytes, valueBytes) },
    };
  });
}
