// The interface that hides the differences between Node and a browser. See node-host.ts and web-host.ts.
import type * as ParquetWasm from 'parquet-wasm';
import type { ByteSource } from './bytes.js';

/** The exports of `parquet-wasm`. */
export type ParquetLibrary = typeof ParquetWasm;

/** One of the files that a source stands for. */
export interface SourceFile {
  readonly bytes: ByteSource;
  /** The values that its folders give to every row, as in `year=2024/`. */
  readonly partition?: ReadonlyMap<string, string>;
  /** What the user should know about the listing that it came from, such as files beside it that were left out. */
  readonly note?: string;
}

/** Unpacks a compressed file as its bytes come. It throws if they are cut off or damaged. */
export type Decompress = (chunks: AsyncIterable<Uint8Array>) => AsyncIterable<Uint8Array>;

/** A server's answer, once its headers have come. */
export interface Download {
  readonly status: number;
  /** The `Content-Range` header. */
  readonly contentRange: string | undefined;
  /** The body, with any `Content-Encoding` undone. */
  readonly body: AsyncIterable<Uint8Array>;
  /** Closes the connection, for a body that will not be read to its end. */
  cancel(): Promise<unknown>;
}

/** What reading needs from Node or a browser. */
export interface Host {
  /** Lists the files at a path: one file, or in Node all the data files of a folder. */
  filesAt(path: string | URL): Promise<SourceFile[]>;
  download(url: URL): Promise<Download>;
  /** Returns the CRC-32 of the bytes, as an unsigned integer. */
  crc32(bytes: Uint8Array): number;
  readonly gunzip: Decompress;
  readonly unzstd: Decompress;
  /** Loads the Parquet library. It is five megabytes of WASM, so it is loaded on first use. */
  parquet(): Promise<ParquetLibrary>;
  /**
   * Drops the library after a WASM trap, which corrupts its stack and memory. The next call of `parquet` loads it again
   * if the host can.
   */
  discardParquet(): void;
}
