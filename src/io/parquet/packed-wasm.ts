/** Returns the Parquet library's WASM from the package's packed copy, for our browser bundles and apps bundled for Node. */
export async function unpackParquetWasm(): Promise<ArrayBuffer> {
  const gzipped = atob((await import('#packed-parquet')).default);
  const bytes = new Uint8Array(gzipped.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = gzipped.charCodeAt(at);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).arrayBuffer();
}
