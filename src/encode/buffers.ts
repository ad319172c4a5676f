import { allocate, formatCount } from '../errors.js';
import type { Dtype, Values } from '../kernel/output-window.js';
import { wrapNewArray } from './new-array.js';
import type { AnyEncodeOptions } from './options.js';
import { type ResultArray, SequentialArray } from './sequential-array.js';

/** The keys of a Matrix that hold typed arrays. */
type ArrayName = 'values' | 'indices' | 'indptr' | 'label' | 'offset' | 'rowIndex';

interface ArrayType<T> {
  new (length: number): T;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
  readonly name: string;
  readonly BYTES_PER_ELEMENT: number;
}

/**
 * The buffers that this file allocated, which can be reused up to their end. In any other buffer, only the range of the
 * view that the caller gave us may be written.
 */
const ownBuffers = new WeakSet<ArrayBufferLike>();

/** Supplies the typed arrays of one result. It reuses those of the `out` option where they fit, or else allocates. */
export class ResultBuffers {
  /** The arrays handed out so far. No two may overlap. */
  private readonly inUse: ResultArray[] = [];

  /**
   * @param out An earlier result whose arrays may be overwritten.
   * @param inputs The memory of the input columns, which must not be overwritten.
   */
  constructor(
    private readonly out: AnyEncodeOptions['out'],
    private readonly inputs: ReadonlySet<ArrayBufferLike>,
  ) {}

  /**
   * Returns an array of at least `length` elements for a key of the result. A reused one still holds its old values.
   */
  take<T extends ResultArray>(key: ArrayName, type: ArrayType<T>, length: number): T {
    const old = this.reusable(key, type);
    const array =
      old && old.length >= length
        ? old
        : allocate(`${formatCount(length)} values of the result`, () => new type(length));
    if (array !== old) ownBuffers.add(array.buffer);
    this.inUse.push(array);
    return array;
  }

  /** Does what `take` does, for the `values` array of a dtype. */
  values(dtype: Dtype, length: number): Values {
    return dtype === 'float32' ? this.take('values', Float32Array, length) : this.take('values', Float64Array, length);
  }

  /**
   * Returns the first `length` elements of an array from `take`, set to zero. A new array is zero already, and is not
   * touched, because the operating system provides its pages only when they are used.
   */
  zeroed<T extends ResultArray>(key: ArrayName, array: T, length: number): T {
    return (this.isReused(key, array) ? array.fill(0, 0, length) : array).subarray(0, length) as T;
  }

  /** Wraps an array from `take` to be written in order. Use only the wrapper from then on. */
  sequential<T extends ResultArray>(key: ArrayName, array: T): SequentialArray<T> {
    return this.isReused(key, array) ? new SequentialArray(array) : wrapNewArray(array);
  }

  private isReused(key: ArrayName, array: ResultArray): boolean {
    return array.buffer === this.old(key)?.buffer;
  }

  private old(key: ArrayName): ResultArray | undefined {
    return (this.out as Partial<Record<ArrayName, ResultArray>> | undefined)?.[key];
  }

  /** The array that `out` has under a key, if it is of this type and safe to overwrite. */
  private reusable<T extends ResultArray>(key: ArrayName, type: ArrayType<T>): T | undefined {
    const old = this.old(key);
    if (!ArrayBuffer.isView(old) || old[Symbol.toStringTag] !== type.name) return undefined;
    // A buffer that was transferred to another thread has no bytes left.
    if (old.buffer.byteLength === 0 || this.inputs.has(old.buffer)) return undefined;
    const whole = ownBuffers.has(old.buffer) && old.byteOffset === 0;
    const array = whole ? new type(old.buffer, 0, old.buffer.byteLength / type.BYTES_PER_ELEMENT) : (old as T);
    return this.inUse.some((other) => overlap(other, array)) ? undefined : array;
  }
}

function overlap(a: ResultArray, b: ResultArray): boolean {
  return (
    a.buffer === b.buffer && a.byteOffset < b.byteOffset + b.byteLength && b.byteOffset < a.byteOffset + a.byteLength
  );
}
