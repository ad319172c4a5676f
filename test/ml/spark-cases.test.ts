// Compares `RFormula` with the cases recorded from Spark, for each form of input and each layout of output.
import * as arrow from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { fromJSON, matrixOf, RFormula } from '../../src/index.js';
import { readCases, toNumbers } from '../support/cases.js';
import { LAYOUTS, rowsOf, thrownError } from '../support/matrices.js';
import { arrowTable, dictionaryOf, plainColumns, plainRows } from '../support/tables.js';

const CASES = readCases('spark-encoding.jsonl', 'spark-encoding-random.jsonl', 'spark-encoding-metadata.jsonl');

/**
 * Whether a case can be given as JavaScript values. Those carry no metadata and no number type but double, and a column
 * of nulls has no type.
 */
function plainCanExpress({ fit, params }) {
  const indexesNonDouble = params.forceIndexLabel && fit.some(({ type }) => type === 'int' || type === 'float');
  return !indexesNonDouble && fit.every(({ mlAttr, values }) => !mlAttr && values.some((value) => value !== null));
}

// An object lists a key such as "2020" before the others, and an empty array of rows has no columns.
const keepsOrder = ({ fit }) => !fit.some(({ name }) => /^\d+$/.test(name));
const hasRows = ({ fit, apply = fit }) => apply[0].values.length > 0;

const INPUTS = [
  ['Arrow', arrowTable, CASES],
  ['dictionaries', (columns) => arrowTable(columns, { string: dictionaryOf }), CASES],
  ['string views', (columns) => arrowTable(columns, { string: () => new arrow.Utf8View() }), CASES],
  ['arrays', plainColumns, CASES.filter(plainCanExpress).filter(keepsOrder)],
  ['rows', plainRows, CASES.filter(plainCanExpress).filter(keepsOrder).filter(hasRows)],
];

const metadataOf = (table, name) => {
  const text = table.schema.fields.find((field) => field.name === name).metadata.get('ml_attr');
  return text === undefined ? {} : { ml_attr: JSON.parse(text) };
};

describe.each(INPUTS)('from %s', (_, build, cases) => {
  test.each(cases.filter(({ error }) => error))('refuses $name', ({ params, fit, apply = fit, error }) => {
    expect(thrownError(() => new RFormula(params).fit(build(fit)).transform(build(apply)))).toMatchObject(error);
  });

  test.each(cases.filter(({ error }) => !error))('$name', ({ params, fit, apply = fit, expect: spark }) => {
    const fitted = new RFormula(params).fit(build(fit));
    const data = build(apply);
    const features = toNumbers(spark.features).map((row) => row.map((cell) => cell + 0));
    const label = spark.label && toNumbers(spark.label);
    for (const model of [fitted, fromJSON(JSON.parse(JSON.stringify(fitted)))]) {
      expect(model.featureNames).toEqual(spark.names);
      for (const layout of LAYOUTS) {
        const matrix = model.encode(data, layout);
        expect(rowsOf(matrix)).toEqual(features);
        expect([...matrix.rowIndex]).toEqual(spark.rows);
        expect(matrix.label && [...matrix.label]).toEqual(label?.map((value) => value ?? Number.NaN));
        expect(rowsOf(model.encode(data, { ...layout, dtype: 'float32' }))).toEqual(
          features.map((row) => row.map(Math.fround)),
        );
      }
      const rows = plainRows(apply).map((row) => model.encodeRow(row));
      expect(rows.filter(Boolean).map((row) => [...row])).toEqual(features);
      for (const vectors of ['dense', 'sparse']) {
        const table = model.transform(data, { vectors });
        expect(table.schema.names).toEqual(spark.columns);
        expect(rowsOf(matrixOf(table, model.getFeaturesCol()))).toEqual(features);
        if (label) expect([...table.getChild(model.getLabelCol())]).toEqual(label);

        for (const [name, metadata] of Object.entries(spark.metadata ?? {})) {
          expect(metadataOf(table, name)).toEqual(metadata);
        }
      }
    }
  });
});
