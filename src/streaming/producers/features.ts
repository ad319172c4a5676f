// Produces a model's features, with the label and the offset. A formula's encoder always writes the matrix. Any stages
// before that formula run first, as tables.
import type { Schema } from 'apache-arrow';
import { ArrowFrame } from '../../columns/arrow-frame.js';
import { ML_ATTR } from '../../columns/arrow-types.js';
import type { Matrix } from '../../columns/matrix.js';
import { vectorAttributes } from '../../columns/ml-attr.js';
import { emptyBatch } from '../../columns/table-parts.js';
import { defaultBatchRows, matrixRowBytes } from '../../encode/batches.js';
import { quote, RFormulaError } from '../../errors.js';
import type { OutputColumn } from '../../ml/column-use.js';
import { inInputRows } from '../../ml/input-rows.js';
import { labelColumn, numberColumn } from '../../ml/output-columns.js';
import { frameOfSchema } from '../../ml/schema-frame.js';
import type { Model } from '../../ml/stage.js';
import { RFormula } from '../../stages/rformula/estimator.js';
import type { RFormulaModel } from '../../stages/rformula/model.js';
import { offsetField } from '../../stages/rformula/output-names.js';
import { addedColumn } from '../model-run.js';
import type { SkipCounter } from '../skip-counter.js';
import type { MatrixSettings, OutputProducer } from './producer.js';
import { StageChain } from './stage-chain.js';

/** The last of `stages` must add features. */
export function featureProducer(
  stages: readonly Model[],
  schema: Schema,
  settings: MatrixSettings,
  skips: SkipCounter,
): OutputProducer {
  const last = stages[stages.length - 1];
  if (last.kind === 'RFormulaModel' && stages.length === 1) return formulaProducer(last, schema, settings, skips);
  if (last.kind === 'RFormulaModel') {
    const passed = last.columnUse.reads.map(({ name }) => name);
    const chain = new StageChain(stages.slice(0, -1), schema, { passed, withOptional: true }, skips);
    return chained(chain, formulaProducer(last, chain.schema, settings, skips));
  }
  const chain = new StageChain(stages, schema, { withOptional: true }, skips);
  return chained(chain, formulaProducer(formulaOverOutput(stages, chain.schema), chain.schema, settings, skips));
}

/** Encodes the input with a formula, straight into the layout of the output. */
function formulaProducer(
  formula: RFormulaModel,
  schema: Schema,
  { layout, vectors, dtype }: MatrixSettings,
  skips: SkipCounter,
): OutputProducer {
  const columns = frameOfSchema(schema);
  const encoder = formula.encoderFor(columns);
  const [{ output }, { plan, spec }] = [formula, encoder];
  const options = { layout: layout ?? (output.isSparse({ vectors }) ? 'csr' : 'dense'), dtype } as const;
  const result = encoder.binder().bind(columns).label && output.labelField();
  const offset = spec.offsets && offsetField();
  let spare: Matrix | undefined;
  // Under `keep`, an indexed label has one more class for missing values.
  const missingValue = spec.label?.classes?.length ?? Number.NaN;
  return {
    shape: {
      result,
      offset,
      vectors: {
        name: formula.getFeaturesCol(),
        width: plan.width,
        ...options,
        cellNames: () => formula.featureNames,
        mlAttr: () => output.featuresMlAttr(),
      },
    },
    rowBytes: matrixRowBytes(plan, options.layout),
    valuesPerRow: plan.maxPerRow,
    isTight: plan.cells.length === 0,
    batchRows: (bytes) => defaultBatchRows(plan, options, bytes),
    bind(frame) {
      const inputs = { ...encoder.binder().bind(frame), onInvalid: skips.onInvalid };
      return (start, count, out) => {
        const matrix = encoder.encode(inputs, start, count, { ...options, out: out ?? spare });
        if (!out) spare = matrix;
        const added = [
          result && inputs.label && labelColumn(result, matrix, inputs.label, frame.firstRow),
          offset && numberColumn(offset.name, matrix.offset as Float64Array),
        ];
        const columns = added.flatMap((column) => column?.chunk(0, matrix.numRows) ?? []);
        const missingLabel = matrix.label?.includes(missingValue) ? spec.label?.column : undefined;
        return { rowIndex: matrix.rowIndex, columns, matrix, missingLabel };
      };
    },
  };
}

/** Gives `producer` the rows that come out of `chain`. */
function chained(chain: StageChain, producer: OutputProducer): OutputProducer {
  const rowBytes = chain.rowBytes + producer.rowBytes;
  return {
    ...producer,
    rowBytes,
    batchRows: (bytes) => Math.ceil(bytes / rowBytes),
    bind: (frame) => (start, count, out) => {
      const { batch, rowIndex } = chain.runRange(frame, start, count);
      const produce = producer.bind(new ArrowFrame(batch.schema, [batch.data], 0));
      const rows = inInputRows(rowIndex, () => produce(0, batch.numRows, out));
      // The matrix shares this array, so its rows too get the input's numbers.
      for (let row = 0; row < rows.rowIndex.length; row++) rows.rowIndex[row] = rowIndex[rows.rowIndex[row]];
      return rows;
    },
  };
}

/** A formula that copies the last vector that the stages add, and their label if there is one. */
function formulaOverOutput(stages: readonly Model[], schema: Schema): RFormulaModel {
  const frame = frameOfSchema(schema);
  const { name } = addedColumn(stages[stages.length - 1], 'features') as OutputColumn;
  const label = stages.flatMap((stage) => addedColumn(stage, 'label') ?? []).findLast(({ name }) => frame.has(name));
  const info = frame.describe(name);
  if ((info.size ?? vectorAttributes(info).size) === undefined) {
    const message = `The length of the vectors in ${quote(name)} is not known before rows are read, so they cannot be written to a file. Give the input's vectors a fixed length, or ${ML_ATTR} metadata.`;
    throw new RFormulaError('UNSUPPORTED', message, { column: name });
  }
  const formula = `${label ? `\`${label.name}\`` : ''} ~ \`${name}\``;
  return new RFormula({ formula, featuresCol: name, labelCol: label?.name }).fit(emptyBatch(schema));
}
