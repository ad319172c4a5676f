// The options of `encode` and `encodeBatches`, and their validation.
import type { Layout, Matrix, MatrixFor } from '../columns/matrix.js';
import type { Dtype } from '../kernel/output-window.js';
import { BOOLEAN, checkOptions, FUNCTION, oneOf, rule, SIGNAL, wholeNumberFrom } from './option-rules.js';

/**
 * Options that choose the form of an encoded matrix.
 *
 * @example
 * const matrix = model.encode(table, { layout: 'csr', dtype: 'float32' });
 */
export interface EncodeOptions<L extends Layout = Layout, D extends Dtype = Dtype, LD extends Dtype = 'float64'> {
  /**
   * `'dense'` (the default) stores every cell, up to 4 GiB in all. `'csr'` and `'csc'` store only the cells that are
   * not zero, by row or by column. CSC takes two passes over the rows.
   */
  layout?: L;
  /**
   * Whether a dense matrix is stored row after row (`'row'`, the default) or column after column. Sparse layouts ignore
   * it.
   */
  order?: 'row' | 'column';
  /**
   * The type of the values: `'float64'` (the default) or `'float32'`. They are computed in float64 and rounded once.
   */
  dtype?: D;
  /** The type of `label` and `offset`: `'float64'` (the default) or `'float32'`, which TensorFlow.js needs. */
  labelDtype?: LD;
  /**
   * An earlier result whose arrays are overwritten if they fit, so do not use it afterwards. This saves allocating new
   * memory, which can cost more than the encoding itself. By default, new arrays are allocated.
   */
  out?: MatrixFor<Layout, Dtype, Dtype>;
}

/** The options of `encode`, whatever types they ask for. */
export type AnyEncodeOptions = EncodeOptions<Layout, Dtype, Dtype>;

/**
 * Options for encoding a stream of batches.
 *
 * @example
 * for await (const matrix of model.encodeBatches(batches, { batchRows: 10_000, reuse: true })) {
 *   console.log(matrix.numRows);
 * }
 */
export interface BatchOptions {
  /**
   * The most input rows in one matrix. The default depends on the layout and on the size of an encoded row: the larger
   * the rows, the fewer.
   */
  batchRows?: number;
  /**
   * If true, a matrix may overwrite the arrays of an earlier one, which saves allocating. Each is then valid only until
   * the next one is asked for. The default is false.
   */
  reuse?: boolean;
  /** Cancels the work. Once it is aborted, the stream throws the signal's reason. */
  signal?: AbortSignal;
  /** Is called after each batch with the count of input rows done so far, including skipped ones. */
  onProgress?: (rowsDone: number) => void;
}

const DTYPE = oneOf('float64', 'float32');

const ENCODE_RULES = {
  layout: oneOf('dense', 'csr', 'csc'),
  order: oneOf('row', 'column'),
  dtype: DTYPE,
  labelDtype: DTYPE,
  out: rule('a matrix that encode returned', (value) => ArrayBuffer.isView((value as Matrix | null)?.values)),
};

const BATCH_RULES = {
  ...ENCODE_RULES,
  batchRows: wholeNumberFrom(1),
  reuse: BOOLEAN,
  signal: SIGNAL,
  onProgress: FUNCTION,
};

/** Throws if an option of `encode` is unknown or has a wrong value. */
export function checkEncodeOptions(options: AnyEncodeOptions | undefined): void {
  checkOptions(options, ENCODE_RULES);
}

/** Throws if an option of `encodeBatches` is unknown or has a wrong value. */
export function checkBatchOptions(options: (AnyEncodeOptions & BatchOptions) | undefined): void {
  checkOptions(options, BATCH_RULES);
}
