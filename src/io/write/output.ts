// What every format's writer takes. Rows become pieces on any thread, and one thread puts the pieces in order.
import type { Data, Field } from 'apache-arrow';
import type { Matrix } from '../../columns/matrix.js';
import type { Dtype } from '../../kernel/output-window.js';
import type { Host } from '../host.js';

/** The columns of an output: some of single values, and then perhaps one of vectors. */
export interface Shape {
  /** Columns carried over from the input. */
  readonly kept: readonly Field[];
  /** The label or the prediction, if there is one. */
  readonly result: Field | undefined;
  readonly offset?: Field;
  readonly vectors: VectorShape | undefined;
  /** The most that the matrix can hold, where that is known before it is made. */
  readonly limits?: { readonly rows: number; readonly valuesPerRow: number };
  /** The schema's own, for Arrow and Parquet. */
  readonly metadata?: ReadonlyMap<string, string>;
}

export interface VectorShape {
  readonly name: string;
  readonly width: number;
  readonly layout: 'dense' | 'csr';
  readonly dtype: Dtype;
  /** Both are costly for a wide model. */
  cellNames(): readonly string[];
  mlAttr(): string;
}

export interface OutputRows {
  readonly length: number;
  /** The kept columns, the result and the offset. */
  readonly columns: readonly Data[];
  /** In the shape's layout. Its `rowIndex` counts the rows of all the input. */
  readonly matrix: Matrix | undefined;
}

/** It may share memory with the rows that it was made from. */
export type Piece = readonly Uint8Array[];

/** Takes a file's bytes in order. They may be written over once the promise has settled. */
export interface Sink {
  write(...parts: readonly Uint8Array[]): Promise<void>;
  /** Writes at any position, which does not move where `write` goes on. A pipe cannot. */
  readonly writeAt?: (bytes: Uint8Array, position: number) => Promise<void>;
  /** A new place for bytes that can be written only later. */
  spool(): Spool;
}

export interface Spool {
  write(bytes: Uint8Array): void;
  /** Each run of bytes is valid until the next is asked for. */
  read(): Iterable<Uint8Array>;
}

export interface OutputFormat {
  readonly isBinary: boolean;
  /** The layout that it needs, if it does not take both. */
  readonly layout?: 'dense' | 'csr';
  /** Set where a piece is the matrix's own arrays. */
  readonly isMatrix?: true;
  /** About how many bytes of values one piece should hold. */
  readonly pieceBytes: number;
  /** Throws if the shape cannot be written. */
  pieceMaker(shape: Shape, host: Host): (rows: OutputRows) => Piece | Promise<Piece>;
  write(pieces: AsyncIterable<Piece>, sink: Sink, shape: Shape, host: Host): Promise<void>;
}

export function singleFields({ kept, result, offset }: Shape): Field[] {
  return [...kept, result, offset].filter((field) => field !== undefined);
}
