// The interface of an output format. Writing has two steps: any thread encodes a batch of rows into bytes, and then one
// thread writes the encoded batches to the sink in order.
import type { Data, Field } from 'apache-arrow';
import type { Matrix } from '../../columns/matrix.js';
import type { Dtype } from '../../kernel/output-window.js';
import type { Host } from '../host.js';

/** Describes the columns of an output: some scalar columns, and then at most one column of vectors. */
export interface OutputShape {
  /** Columns carried over from the input. */
  readonly kept: readonly Field[];
  /** The label or prediction column, if there is one. */
  readonly result: Field | undefined;
  /** The column of the formula's offset, if there is one. */
  readonly offset?: Field;
  readonly vectors: VectorShape | undefined;
  /** Upper bounds on the size of the matrix, if they are known before it is built. */
  readonly limits?: { readonly rows: number; readonly valuesPerRow: number };
  /**
   * Set to store times in their own unit even if Parquet has no type for it, so that they read back here unchanged.
   * Otherwise they are converted to a unit that Parquet has.
   */
  readonly keepsUnits?: boolean;
  /** Schema-level metadata, for Arrow and Parquet. */
  readonly metadata?: ReadonlyMap<string, string>;
}

/** Describes an output's column of vectors, which are the rows of a matrix. */
export interface VectorShape {
  readonly name: string;
  readonly width: number;
  readonly layout: 'dense' | 'csr';
  /** Whether dense vectors too are written as Spark's struct, and not as lists. */
  readonly isStruct?: boolean;
  readonly dtype: Dtype;
  /** Returns the name of each element of a vector. This is costly for a wide model. */
  cellNames(): readonly string[];
  /** Returns Spark's `ml_attr` metadata for the column. This is also costly for a wide model. */
  mlAttr(): string;
}

/** A batch of rows to be written. */
export interface OutputRows {
  readonly length: number;
  /** The scalar columns, in the order of `scalarFields`. */
  readonly columns: readonly Data[];
  /** The vectors, in the shape's layout. Its `rowIndex` counts from the start of the whole input. */
  readonly matrix: Matrix | undefined;
}

/**
 * A batch of rows as bytes, in a layout private to each format. It may share memory with the rows that it came from.
 */
export type EncodedBatch = readonly Uint8Array[];

/** The destination of a file's bytes. */
export interface Sink {
  /** Appends bytes. The caller may reuse their memory once the promise has settled. */
  write(...parts: readonly Uint8Array[]): Promise<void>;
  /**
   * Writes at a position, without changing where `write` continues. Undefined if the sink cannot seek, as for a pipe.
   */
  readonly writeAt?: (bytes: Uint8Array, position: number) => Promise<void>;
  /** Creates temporary storage for bytes that can only be written later. */
  spool(): Spool;
}

/** Temporary storage that gives back the bytes written to it, in order. */
export interface Spool {
  write(bytes: Uint8Array): void;
  /** Yields the stored bytes. Each array is valid until the next one is requested. */
  read(): Iterable<Uint8Array>;
}

/** A file format that can be written. formats.ts lists them all. */
export interface OutputFormat {
  readonly isBinary: boolean;
  /** The matrix layout that the format requires. Undefined if it accepts both. */
  readonly layout?: 'dense' | 'csr';
  /**
   * Set if an encoded batch is the matrix's own arrays. The matrix is then built directly in the memory that is handed
   * to the writing thread, which saves a copy.
   */
  readonly isMatrix?: true;
  /** Set if an encoded batch is made of new arrays that nothing else uses, so that they can be freed once copied. */
  readonly makesNewBytes?: true;
  /** The target size of the values in one batch, in bytes. */
  readonly batchBytes: number;
  /** Returns the function that encodes a batch of rows, on any thread. Throws if the format cannot hold the shape. */
  batchEncoder(shape: OutputShape, host: Host): (rows: OutputRows) => EncodedBatch | Promise<EncodedBatch>;
  /** Writes the whole file, from the encoded batches in order. */
  write(batches: AsyncIterable<EncodedBatch>, sink: Sink, shape: OutputShape, host: Host): Promise<void>;
}

/** Returns the fields of the scalar columns, in output order: the kept columns, the result, and the offset. */
export function scalarFields({ kept, result, offset }: OutputShape): Field[] {
  return [...kept, result, offset].filter((field) => field !== undefined);
}
