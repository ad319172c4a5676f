// Scores encoded rows with a predictor, for output that holds predictions rather than features.
import { Schema, type Vector } from 'apache-arrow';
import { sparseVectorType, vectorsToArrow } from '../columns/arrow-output.js';
import { vectorMlAttr } from '../columns/ml-attr.js';
import { outputField } from '../columns/output-field.js';
import { plainToArrow } from '../columns/plain-to-arrow.js';
import { takeRows } from '../columns/take.js';
import { RFormulaError } from '../errors.js';
import { UNKNOWN_LEVEL } from '../fit/spec.js';
import { batchOf } from '../io/format.js';
import type { OutputProducer } from '../io/write/producer.js';
import type { FeatureRows } from '../ml/feature-rows.js';
import { checkedRows } from '../stages/rformula/feature-rows.js';
import type { RFormulaModel } from '../stages/rformula/model.js';
import type { Predictor } from './model-parts.js';

/**
 * Makes the Producer of a `prediction` column and, for a classifier, a `probability` vector. If the formula indexed the
 * response, a classifier's prediction is the response's original value rather than its index.
 */
export function predictionProducer(formula: RFormulaModel, given: Predictor): OutputProducer {
  const names = { featuresCol: 'features', predictionCol: 'prediction' };
  const isClassifier = 'numClasses' in given;
  const predictor = isClassifier
    ? given.copy({ ...names, probabilityCol: 'probability', rawPredictionCol: '' })
    : given.copy(names);
  const width = isClassifier ? given.numClasses : 0;
  const classes = Array.from({ length: width }, (_, code) =>
    formula.labels ? (formula.labels[code] ?? UNKNOWN_LEVEL) : code,
  );
  const origin = { column: names.predictionCol, firstRow: 0 };
  const [labels] = plainToArrow(classes.includes(UNKNOWN_LEVEL) ? classes.map(String) : classes, origin);
  const features = new Schema([outputField(names.featuresCol, sparseVectorType())]);
  const probabilities = { name: 'probability', width, layout: 'dense', dtype: 'float64' } as const;
  return {
    options: { layout: 'csr', dtype: 'float64' },
    result: outputField(names.predictionCol, isClassifier ? labels.type : undefined),
    vectors: isClassifier
      ? {
          ...probabilities,
          cellNames: () => classes.map((label) => `probability_${label}`),
          mlAttr: () => vectorMlAttr(width),
        }
      : undefined,
    produce(encoded) {
      const { numRows, rowIndex } = checkedRows(formula.encoder, encoded as FeatureRows);
      const table = inSourceRows(rowIndex, () =>
        predictor.transform(batchOf(features, numRows, [vectorsToArrow(encoded, 0, numRows)])),
      );
      const [predictions] = (table.getChild(names.predictionCol) as Vector).data;
      if (!isClassifier) return { result: predictions, matrix: undefined };
      const { values } = (table.getChild(probabilities.name) as Vector).data[0].children[0];
      const matrix = { layout: 'dense', order: 'row', numRows, numCols: width, values, rowIndex } as const;
      return { result: takeRows(labels, new Uint32Array(predictions.values), origin), matrix };
    },
  };
}

/** Runs `work`, and maps the row of any error back to the input. The predictor never sees the skipped rows. */
function inSourceRows<T>(rowIndex: Uint32Array, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof RFormulaError) || error.row === undefined) throw error;
    throw new RFormulaError(error.code, error.message, { row: rowIndex[error.row], cause: error });
  }
}
