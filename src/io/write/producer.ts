// Turns the matrix that a formula encodes into the columns of an output file.
import type { Data, Field } from 'apache-arrow';
import { doublesToArrow } from '../../columns/arrow-output.js';
import type { Matrix } from '../../columns/matrix.js';
import type { EncodeOptions } from '../../encode/options.js';
import type { VectorShape } from './output.js';

/** What `featureProducer` needs from a fitted formula. It is declared here so that io/ depends on no model. */
export interface FeatureSource {
  readonly numFeatures: number;
  /** Read only if the format writes the names, because building them is costly for a wide model. */
  readonly featureNames: readonly string[];
  /** Returns the name of the column of vectors. */
  getFeaturesCol(): string;
  readonly output: {
    /** Returns the Arrow field of the label column. */
    labelField(): Field;
    /** Returns Spark's `ml_attr` metadata for the column of vectors. */
    featuresMlAttr(): string;
  };
}

/** Decides what an output holds for each encoded matrix: for example the features and label, or a prediction. */
export interface OutputProducer {
  /** The layout and dtype in which the rows must be encoded. */
  readonly options: Required<Pick<EncodeOptions<'dense' | 'csr'>, 'layout' | 'dtype'>>;
  /** The field of the label or prediction column, if there is one. */
  readonly result: Field | undefined;
  /** The column of vectors, if the output has one. */
  readonly vectors: VectorShape | undefined;
  /** Computes the result column and the vectors for one batch of encoded rows. */
  produce(encoded: Matrix): { result: Data | undefined; matrix: Matrix | undefined };
}

/**
 * Returns the producer that outputs the encoded features, and the label if `hasLabel` is set. A NaN label becomes null.
 */
export function featureProducer(
  model: FeatureSource,
  options: OutputProducer['options'],
  hasLabel: boolean,
): OutputProducer {
  const { output: transformer } = model;
  return {
    options,
    result: hasLabel ? transformer.labelField() : undefined,
    vectors: {
      name: model.getFeaturesCol(),
      width: model.numFeatures,
      ...options,
      cellNames: () => model.featureNames,
      mlAttr: () => transformer.featuresMlAttr(),
    },
    produce: (matrix) => {
      const { label } = matrix;
      return { matrix, result: label && doublesToArrow(label, (row) => Number.isNaN(label[row])) };
    },
  };
}
