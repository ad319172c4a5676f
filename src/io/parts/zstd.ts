// Loads ZSTD's reference decoder, compiled to WASM, for the Arrow and Parquet part readers. Unlike fzstd, it rejects a
// frame that yields fewer bytes than its header states. This build is optimized for speed, and is twice as fast as
// zstddec, which packed/node-zstd.ts uses because it can also stream.

/**
 * Decompresses into a new array of at most `length` bytes, where `length` must be positive. Returns an empty array for
 * damaged data, and undefined for data that is too large for this decoder.
 */
export type ZstdDecompressor = (compressed: Uint8Array, length: number) => Uint8Array | undefined;

/**
 * The limit on input plus output. The library's heap never shrinks, and when it is full the library does not notice and
 * overwrites its own tables.
 */
const MAX_BYTES = 2 ** 28;

let loading: Promise<ZstdDecompressor> | undefined;

/** Returns the decoder, loading it on the first call. */
export function loadZstdDecompressor(): Promise<ZstdDecompressor> {
  loading ??= start();
  return loading;
}

async function start(): Promise<ZstdDecompressor> {
  const { default: decoder } = await import('zstandard-wasm');
  await decoder.loadWASM();
  return (compressed, length) =>
    compressed.length + length > MAX_BYTES ? undefined : decoder.decompress(compressed, length);
}
