// Node's build of the library replaces this file by new-array.node.ts, which fills a large array faster.
import { type ResultArray, SequentialArray } from './sequential-array.js';

/** Wraps an array that has just been allocated, to which nothing else refers. */
export function wrapNewArray<T extends ResultArray>(array: T): SequentialArray<T> {
  return new SequentialArray(array);
}
