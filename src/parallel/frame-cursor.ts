import type { Batches, Frame } from '../columns/frame.js';
import { toFrames } from '../columns/to-frame.js';

/**
 * A position in a stream of batches. It asks for a batch only when the previous one is used up, because a source may
 * reuse the same memory for the next.
 */
export class FrameCursor {
  /** The next row of the current frame. */
  start = 0;
  rowsLeft = 0;
  private readonly frames: AsyncGenerator<Frame>;
  /** Rejects the current wait for the source. It is set only if there is a signal. */
  private interrupt: ((reason: unknown) => void) | undefined;
  private isWaiting = false;
  private readonly onAbort = (): void => this.interrupt?.(this.signal?.reason);

  /** @param open is called with each frame, even one with no rows. */
  constructor(
    batches: Batches,
    private readonly signal: AbortSignal | undefined,
    private readonly open: (frame: Frame) => void,
  ) {
    this.frames = toFrames(batches);
    signal?.addEventListener('abort', this.onAbort);
  }

  /** Advances to a frame that has rows, or returns false at the end. An abort rejects even if the source stalls. */
  async fill(): Promise<boolean> {
    while (this.rowsLeft === 0) {
      this.signal?.throwIfAborted();
      this.isWaiting = true;
      const next = await (this.signal ? this.interruptible(this.frames.next()) : this.frames.next());
      this.isWaiting = false;
      if (next.done) return false;
      this.open(next.value);
      this.start = 0;
      this.rowsLeft = next.value.numRows;
    }
    return true;
  }

  /** Advances by up to `wanted` rows of the current frame, and returns how many. */
  take(wanted: number): number {
    const rows = Math.min(wanted, this.rowsLeft);
    this.start += rows;
    this.rowsLeft -= rows;
    return rows;
  }

  /** Closes the source. It does not wait if the source is still making a batch, since that may never finish. */
  async close(): Promise<void> {
    this.signal?.removeEventListener('abort', this.onAbort);
    const closed = this.frames.return(undefined).catch(() => {});
    if (!this.isWaiting) await closed;
  }

  /** Lets an abort reject the wait. One listener serves the stream, as adding one costs as much as a small batch. */
  private interruptible<T>(promise: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.interrupt = reject;
      promise.then(resolve, reject);
    });
  }
}
