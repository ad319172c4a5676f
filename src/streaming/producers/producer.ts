// A producer turns input rows into the columns of an output file. It needs nothing of Node, so the playground uses it too.
import type { Data } from 'apache-arrow';
import type { ArrowFrame } from '../../columns/arrow-frame.js';
import type { Matrix } from '../../columns/matrix.js';
import type { OutputShape } from '../../io/write/output.js';
import type { Dtype } from '../../kernel/output-window.js';
import type { TransformOptions } from '../../stages/rformula/output.js';

/** How the features are to be stored. */
export interface MatrixSettings extends TransformOptions {
  /** The layout that the output's format needs, if it does not take both. Otherwise `vectors` decides. */
  readonly layout: 'dense' | 'csr' | undefined;
  readonly dtype: Dtype;
}

/** The output of some input rows. */
export interface ProducedRows {
  /** The input's row number for each row that was not skipped. */
  readonly rowIndex: Uint32Array;
  /** The label or the prediction, and then the offset, as far as the output has them. */
  readonly columns: readonly Data[];
  /** The features, or a classifier's probabilities. */
  readonly matrix: Matrix | undefined;
  /** The name of the response, if it is missing in one of these rows. */
  readonly missingLabel?: string;
}

/**
 * Produces the output of `count` rows of a frame from `start` on. It is valid until the next call.
 * @param out is memory for the features, if the caller has a place where it wants them.
 */
export type ProduceRows = (start: number, count: number, out?: Matrix) => ProducedRows;

export interface OutputProducer {
  /** The columns that it gives. */
  readonly shape: Pick<OutputShape, 'result' | 'offset' | 'vectors'>;
  /** About how many bytes of memory one row takes while it is produced. */
  readonly rowBytes: number;
  /** The most values that a row of the output's matrix stores. */
  readonly valuesPerRow: number;
  /** Whether `valuesPerRow` is close enough to the truth to reserve memory by. */
  readonly isTight: boolean;
  /** How many rows to produce at a time, for about this many bytes of values. */
  batchRows(bytes: number): number;
  /** Checks the columns of a frame of one batch, once for all the rows that are then produced from it. */
  bind(frame: ArrowFrame): ProduceRows;
}
