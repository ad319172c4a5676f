// Lets a second core pay for the first touch of a large result's memory.
//
// Linux gives Node new memory 4 kB at a time, when it is first written, and that takes longer than encoding into it. So
// while this thread encodes, another zeroes a segment that lies ahead:
//
//     written | free to write | segment being zeroed | untouched
//
// A zero that landed after our value would be a wrong number. So that segment is not written, and the array is not
// handed out, before the zeroing has ended. If that takes too long, as when Node's thread pool is busy, the array is
// given up, and a copy takes its place.
import { allocate } from '../errors.js';
import { type ResultArray, SequentialArray } from './sequential-array.js';
import { canReadZeros, ZeroRead } from './zero-read.node.js';

/** The allocator takes a smaller array from memory that has been used before. */
const MIN_BYTES = 2 ** 25;
const SEGMENT_BYTES = 2 ** 22;
/** How far ahead segments are zeroed. A sparse result may not fill its array, and touched memory counts as used. */
const MAX_AHEAD_SEGMENTS = 3;
const MIN_WAIT_MS = 20;

/** The last read that took too long. Until it ends, the thread pool is taken to be busy. */
let lateRead: ZeroRead | undefined;

/** Wraps an array that has just been allocated, to which nothing else refers. */
export function wrapNewArray<T extends ResultArray>(array: T): SequentialArray<T> {
  if (lateRead?.hasEnded()) lateRead = undefined;
  const isWorthwhile = array.byteLength >= MIN_BYTES && !lateRead && canReadZeros();
  return isWorthwhile ? new TouchedAheadArray(array) : new SequentialArray(array);
}

class TouchedAheadArray<T extends ResultArray> extends SequentialArray<T> {
  private readonly segmentLength = SEGMENT_BYTES / this.array.BYTES_PER_ELEMENT;
  private readonly started = performance.now();
  /** The read that may still be running. There is never more than one. */
  private read: ZeroRead | undefined;
  /** Where the latest segment starts. It is Infinity once no more are to be zeroed. */
  private segmentStart = -this.segmentLength;

  override write(elements: ResultArray, at: number): void {
    const end = at + elements.length;
    if (end > this.segmentStart || this.read?.hasEnded()) this.endRead(at);
    if (!this.read) this.startRead(end);
    super.write(elements, at);
  }

  override finish(length: number): T {
    this.endRead(length);
    return super.finish(length);
  }

  /** Starts on the next segment. If the writing has caught up, it leaves one out, so that neither thread waits. */
  private startRead(written: number): void {
    const { array, segmentLength } = this;
    const next = this.segmentStart + segmentLength;
    const start = written > this.segmentStart ? Math.max(next, written) + segmentLength : next;
    if (start >= Math.min(array.length, written + MAX_AHEAD_SEGMENTS * segmentLength)) return;
    this.segmentStart = start;
    this.read = new ZeroRead(array.subarray(start, start + segmentLength));
  }

  /** Waits for the read, if there is one. If it does not end, the array is replaced by a copy of what is written. */
  private endRead(written: number): void {
    const { read, array } = this;
    this.read = undefined;
    // A copy would take about as long as the writing so far, so it pays to wait that long.
    if (!read || read.wait(Math.max(MIN_WAIT_MS, performance.now() - this.started))) return;
    lateRead = read;
    this.segmentStart = Number.POSITIVE_INFINITY;
    this.array = allocate('the result', () => new (array.constructor as new (length: number) => T)(array.length));
    this.array.set(array.subarray(0, written));
  }
}
