// The package has no types of its own.
declare module '@openpgp/unbzip2-stream' {
  export default function unbzip2Stream(packed: ReadableStream<Uint8Array>): ReadableStream<Uint8Array>;
}
