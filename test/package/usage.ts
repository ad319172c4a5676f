// A user's program. It is type-checked against the installed package, and then run.
import { deepStrictEqual } from 'node:assert';
import { Table, tableFromArrays } from 'apache-arrow';
import {
  type ClassifierMetrics,
  type Data,
  FMClassificationModel,
  FMClassifier,
  fmClassifier,
  fromJSON,
  GlmModel,
  lm,
  matrixOf,
  Pipeline,
  PipelineModel,
  RFormula,
  RFormulaError,
  RFormulaModel,
  type Stage,
} from 'rformula';
import { load, readBatches, readTable, save, transformFile, writeTable } from 'rformula/io';
import { WorkerPool } from 'rformula/parallel';

interface Visit {
  y: number;
  s: string;
  x: number;
}

const rows: Visit[] = [
  { y: 1, s: 'a', x: 1 },
  { y: 0, s: 'b', x: 2 },
  { y: 0, s: 'a', x: 4 },
];
const table = tableFromArrays({ y: Int32Array.of(1, 0, 0), s: ['a', 'b', 'a'], x: Float32Array.of(1, 2, 4) });
const formula = new RFormula('y ~ s + log2(x)');
const expected = Float64Array.of(1, 0, 0, 1, 1, 2);

for (const data of [rows, table, await readTable(new Blob([JSON.stringify(rows)]))] satisfies Data[]) {
  const model = fromJSON(formula.fit(data).toJSON(), RFormulaModel);
  const output: Table = model.transform(data, { vectors: 'sparse' });
  const indptr: Int32Array = model.encode(data, { layout: 'csr' }).indptr;
  deepStrictEqual([output instanceof Table, matrixOf(output).values, indptr.length], [true, expected, 4]);
}

const batches = readBatches(new Blob(['y,s,x\n1,a,1\n0,b,2\n0,a,4\n']));
const pool = new WorkerPool({ workers: 1 });
const fitted = await pool.fit(formula, batches);
const values: Float32Array[] = [];
for await (const matrix of pool.encodeBatches(fitted, batches, { dtype: 'float32' })) values.push(matrix.values);
await pool.close();
deepStrictEqual(values, [Float32Array.from(expected)]);

await writeTable(table, 'visits.parquet', { overwrite: true });
const { numRows } = await transformFile(formula, 'visits.parquet', 'features.arrow', { overwrite: true, keep: ['s'] });
deepStrictEqual([numRows, matrixOf(await readTable('features.arrow')).values], [3, expected]);

await save(fmClassifier(table, 'y ~ s + x', { maxIter: 2 }), 'model', { format: 'spark', overwrite: true });
const loaded: Stage = await load('model');
deepStrictEqual(loaded.kind === 'FormulaFMClassificationModel' && loaded.predict(rows).numRows, 3);

await save(new Pipeline({ stages: [formula, new FMClassifier({ maxIter: 2 })] }).fit(rows), 'pipeline.json', {
  overwrite: true,
});
const anyStage = await load('pipeline.json');
deepStrictEqual('transform' in anyStage && anyStage.transform(rows).numRows, 3);
const pipeline = await load('pipeline.json', PipelineModel);
const encoded = pipeline.stage(0, RFormulaModel).transform(rows);
const metrics: ClassifierMetrics = pipeline.stage(-1, FMClassificationModel).evaluate(encoded);
deepStrictEqual(typeof metrics.accuracy, 'number');

const line = lm(rows, 'y ~ x');
const { rmse, baseline } = line.copy({ handleInvalid: 'skip' }).evaluate(rows);
deepStrictEqual(rmse <= baseline.rmse, true);
const regressions: GlmModel[] = [line, fromJSON(JSON.stringify(line), GlmModel)];
// @ts-expect-error: a loaded model may be a classifier, which has no rmse
fromJSON(JSON.stringify(regressions[1]), GlmModel).evaluate(rows).rmse.toFixed();

try {
  // @ts-expect-error: there is no such mode
  formula.setHandleInvalid('drop');
} catch (error) {
  console.log(error instanceof RFormulaError && error.code);
}
