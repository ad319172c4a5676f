import { type Table, Vector } from 'apache-arrow';
import { ArrowFrame } from '../../columns/arrow-frame.js';
import type { ModelRun } from '../../streaming/model-run.js';
import { createProducer } from '../../streaming/producers/create.js';
import { SkipCounter } from '../../streaming/skip-counter.js';

/** A model's predictions for the first rows of the table. Each row starts with its number. */
export interface FirstPredictions {
  readonly header: readonly string[];
  /** The number of columns in a file of the predictions. */
  readonly numColumns: number;
  readonly rows: readonly (readonly unknown[])[];
}

const SHOWN_ROWS = 6;
const MAX_SHOWN_CLASSES = 8;

export function firstPredictions(run: ModelRun, table: Table): FirstPredictions {
  const producer = createProducer(run, table.schema, { layout: undefined, dtype: 'float64' }, new SkipCounter());
  const { data, numRows } = table.batches.find((batch) => batch.numRows > 0) ?? table.batches[0];
  const produce = producer.bind(new ArrowFrame(table.schema, [data], 0));
  const { rowIndex, columns, matrix } = produce(0, Math.min(SHOWN_ROWS, numRows));
  const classes = producer.shape.vectors?.cellNames().slice(0, MAX_SHOWN_CLASSES) ?? [];
  const predictions = new Vector([columns[0]]);
  return {
    header: ['Row', 'prediction', ...classes],
    numColumns: 1 + (producer.shape.vectors?.width ?? 0),
    rows: Array.from(rowIndex, (number, row) => [
      number,
      predictions.get(row),
      ...classes.map((_, at) => matrix?.values[row * matrix.numCols + at]),
    ]),
  };
}
