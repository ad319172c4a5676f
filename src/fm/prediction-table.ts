import type { Table } from 'apache-arrow';
import { denseVectorType, numberChunk, vectorChunk } from '../columns/arrow-output.js';
import type { Frame } from '../columns/frame.js';
import { vectorMlAttr } from '../columns/ml-attr.js';
import { extendTable, type NewColumn, partsOf } from '../columns/table-parts.js';
import { quote, RFormulaError } from '../errors.js';
import { checkIsFree, outputField } from '../ml/output-columns.js';
import { probabilitiesOf } from '../ml/binary-scores.js';

const CLASSES = 2;

/** Refuses output names that are taken. The keys are the params that set them. */
export function checkOutputNames(frame: Frame, names: Readonly<Record<string, string>>): void {
  const given = Object.entries(names).filter(([, column]) => column !== '');
  for (const [param, column] of given) {
    checkIsFree(frame, column, param);
    const [other] = given.find((entry) => entry[1] === column) as [string, string];
    if (other !== param)
      throw new RFormulaError('COLUMN_EXISTS', `${other} and ${param} are both ${quote(column)}. Change one.`, {
        column,
      });
  }
}

export function numberColumn(name: string, values: Float64Array, mlAttr?: string): NewColumn {
  return { field: outputField(name, undefined, mlAttr), chunk: (from, to) => numberChunk(values.subarray(from, to)) };
}

export function classColumn(name: string, classes: Float64Array, numClasses: number): NewColumn {
  return numberColumn(name, classes, JSON.stringify({ type: 'nominal', num_vals: numClasses }));
}

export function vectorColumn(name: string, values: Float64Array, numCols: number): NewColumn {
  return {
    field: outputField(name, denseVectorType(numCols), vectorMlAttr(numCols)),
    chunk: (from, to) => vectorChunk({ layout: 'dense', numCols, values }, from, to),
  };
}

/** The vector columns of a classifier: `[-raw, raw]` and `[1 - p, p]`. */
export function scoreColumns(rawPredictionCol: string, probabilityCol: string, raws: Float64Array): NewColumn[] {
  const column = (name: string, pairOf: (raw: number) => [number, number]): NewColumn => {
    const values = new Float64Array(CLASSES * raws.length);
    for (let row = 0, at = 0; row < raws.length; row++, at += CLASSES) [values[at], values[at + 1]] = pairOf(raws[row]);
    return vectorColumn(name, values, CLASSES);
  };
  return [column(rawPredictionCol, (raw) => [-raw, raw]), column(probabilityCol, probabilitiesOf)];
}

/** As in Spark, a column with an empty name is left out. */
export function withPredictions(frame: Frame, rowIndex: Uint32Array, columns: readonly NewColumn[]): Table {
  return extendTable(
    partsOf(frame),
    rowIndex,
    columns.filter(({ field }) => field.name !== ''),
  );
}
