// The reference decoder of ZSTD, in WASM. Unlike fzstd, it refuses a frame that gives fewer bytes than it says.

/** Gives new bytes: at most `length`, which is above 0, and none for damaged data. Undefined for data that is too large. */
export type Unzstd = (packed: Uint8Array, length: number) => Uint8Array | undefined;

/** The library does not notice when its heap is full, and then writes over its own tables. Nor does the heap shrink. */
const MAX_BYTES = 2 ** 28;

let started: Promise<Unzstd> | undefined;

export function loadUnzstd(): Promise<Unzstd> {
  started ??= start();
  return started;
}

async function start(): Promise<Unzstd> {
  const { ZSTDDecoder } = await import('zstddec');
  const decoder = new ZSTDDecoder();
  await decoder.init();
  return (packed, length) => (packed.length + length > MAX_BYTES ? undefined : decoder.decode(packed, length));
}
