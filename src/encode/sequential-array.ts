/** Any of the typed arrays of a Matrix. */
export type ResultArray = Float64Array | Float32Array | Int32Array | Uint32Array;

/** An array of a result that is written from its start to its end. */
export class SequentialArray<T extends ResultArray> {
  constructor(protected array: T) {}

  /** How many elements it can hold. */
  get capacity(): number {
    return this.array.length;
  }

  /** Copies elements to the index `at`, which is where the last write ended. */
  write(elements: ResultArray, at: number): void {
    this.array.set(elements, at);
  }

  /** Ends the writing, and returns the first `length` elements. */
  finish(length: number): T {
    return this.array.subarray(0, length) as T;
  }
}
