import type { Batches, Frame } from '../columns/frame.js';
import { toFrames } from '../columns/to-frame.js';

/** A place in a stream of batches. A batch is asked for only when the one before is used up, as a source may refill it. */
export class FrameCursor {
  /** The next row of the current frame. */
  start = 0;
  rowsLeft = 0;
  private readonly frames: AsyncGenerator<Frame>;
  /** Set while the source is being waited for, if there is a signal. */
  private interrupt: ((reason: unknown) => void) | undefined;
  private isWaiting = false;
  private readonly onAbort = (): void => this.interrupt?.(this.signal?.reason);

  /** @param open hears of each frame, also of one with no rows. */
  constructor(
    batches: Batches,
    private readonly signal: AbortSignal | undefined,
    private readonly open: (frame: Frame) => void,
  ) {
    this.frames = toFrames(batches);
    signal?.addEventListener('abort', this.onAbort);
  }

  /** Moves on to a frame that has rows. False at the end. An abort ends the wait for a source that has stalled. */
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

  /** Steps over up to `wanted` rows of the current frame, and returns their count. */
  take(wanted: number): number {
    const rows = Math.min(wanted, this.rowsLeft);
    this.start += rows;
    this.rowsLeft -= rows;
    return rows;
  }

  /** A source that is still working on a batch closes only after it, which may be never, so that is not waited for. */
  async close(): Promise<void> {
    this.signal?.removeEventListener('abort', this.onAbort);
    const closed = this.frames.return(undefined).catch(() => {});
    if (!this.isWaiting) await closed;
  }

  /** One listener serves the whole stream, since adding one costs as much as a small batch. */
  private interruptible<T>(promise: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.interrupt = reject;
      promise.then(resolve, reject);
    });
  }
}
