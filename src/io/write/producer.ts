// From encoded rows to the columns of an output.
import type { Data, Field } from 'apache-arrow';
import { numberChunk } from '../../columns/arrow-output.js';
import type { Matrix } from '../../columns/matrix.js';
import type { EncodeOptions } from '../../encode/options.js';
import type { RFormulaModel } from '../../stages/rformula/model.js';
import type { VectorShape } from './output.js';

export interface Producer {
  /** How the rows are to be encoded. */
  readonly options: Required<Pick<EncodeOptions<'dense' | 'csr'>, 'layout' | 'dtype'>>;
  readonly result: Field | undefined;
  readonly vectors: VectorShape | undefined;
  produce(encoded: Matrix): { result: Data | undefined; matrix: Matrix | undefined };
}

export function featureProducer(model: RFormulaModel, options: Producer['options'], hasLabel: boolean): Producer {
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
      return { matrix, result: label && numberChunk(label, (row) => Number.isNaN(label[row])) };
    },
  };
}
