// Frees a large array at once. The garbage collector lets tens of megabytes of dead arrays pile up on each thread, and
// their successors then get new memory, which is slow to touch.

/** Smaller arrays matter little, and may be slices of a pool that Node shares. */
const MIN_BYTES = 2 ** 14;

let closedPort: MessagePort | undefined;

/** Frees the memory of an array that has a buffer to itself. The array and all views of it become empty. */
export function freeBytes({ buffer, byteLength }: ArrayBufferView): void {
  if (byteLength < MIN_BYTES || byteLength !== buffer.byteLength) return;
  if (!closedPort) {
    closedPort = new MessageChannel().port1;
    closedPort.close();
  }
  // Node 20 has no `ArrayBuffer.prototype.transfer`. A buffer that is transferred to a closed port is dropped.
  closedPort.postMessage(undefined, [buffer as ArrayBuffer]);
}
