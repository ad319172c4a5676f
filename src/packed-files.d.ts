// Files that the build packs as strings into JavaScript modules, which any bundler takes along without configuration.
// .scripts/pack-files.mjs writes them, and `imports` in package.json gives their paths.

declare module '#packed-parquet' {
  /** The WASM of `parquet-wasm`, gzipped, in base64. */
  const text: string;
  export default text;
}

declare module '#packed-worker' {
  /** The source of Node's worker, as CommonJS. */
  const source: string;
  export default source;
}
