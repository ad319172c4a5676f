// The reference decoder of ZSTD, in WASM. Unlike fzstd, it refuses a frame that gives fewer bytes than it says.
import { zstdHeader } from '../zstd-frame.js';

/** Gives new bytes, at most `length` of them. Undefined for data that must be left to another decoder. */
export type Unzstd = (packed: Uint8Array, length: number) => Uint8Array | undefined;

/** The library does not notice when its heap is full, and then writes over its own tables. Nor does the heap shrink. */
const MAX_BYTES = 2 ** 28;

let started: Promise<Unzstd> | undefined;

export function loadUnzstd(): Promise<Unzstd> {
  started ??= start();
  return started;
}

async function start(): Promise<Unzstd> {
  const { init, decompress } = await import('@bokuweb/zstd-wasm');
  await init();
  return (packed, length) => {
    const header = zstdHeader(packed);
    const stated = header?.plainBytes ?? length;
    if (stated > length) throw new Error('a compressed frame has a wrong length');
    // A shorter frame is the first of several, and this library makes room only for that one.
    if (!header || stated < length || packed.length + length > MAX_BYTES) return undefined;
    return decompress(packed, { defaultHeapSize: length });
  };
}
