// Produces a model's `prediction` column and, for a classifier, its `probability` vectors.
import { type Data, type RecordBatch, Schema, type Vector } from 'apache-arrow';
import type { ArrowFrame } from '../../columns/arrow-frame.js';
import { sparseVectorType, vectorsToArrow } from '../../columns/arrow-output.js';
import { vectorMlAttr } from '../../columns/ml-attr.js';
import { outputField } from '../../columns/output-field.js';
import { defaultBatchRows, matrixRowBytes } from '../../encode/batches.js';
import { UNKNOWN_LEVEL } from '../../fit/spec.js';
import { chainedColumnUse, type OutputColumn } from '../../ml/column-use.js';
import type { FeatureRows } from '../../ml/feature-rows.js';
import { type ClassValue, classValueColumn } from '../../ml/output-columns.js';
import { frameOfSchema } from '../../ml/schema-frame.js';
import type { Model } from '../../ml/stage.js';
import { checkedRows } from '../../stages/rformula/feature-rows.js';
import type { RFormulaModel } from '../../stages/rformula/model.js';
import { addedColumn, classNames } from '../model-run.js';
import type { SkipCounter } from '../skip-counter.js';
import type { OutputProducer } from './producer.js';
import { type ChainOutput, StageChain } from './stage-chain.js';

const PREDICTION = 'prediction';
const PROBABILITY = 'probability';

/** Runs the stages, and leaves the choice of columns to the caller. */
interface Scorer extends Pick<OutputProducer, 'rowBytes' | 'batchRows'> {
  readonly schema: Schema;
  bind(frame: ArrowFrame): (start: number, count: number) => ChainOutput;
}

/**
 * The last of `given` must predict, or name the classes of the one before it. If a stage has indexed the response, a
 * classifier's prediction is the response's own value, and not its index.
 */
export function predictionProducer(given: readonly Model[], schema: Schema, skips: SkipCounter): OutputProducer {
  const names = classNames(given[given.length - 1], given.at(-2));
  const place = given.length - (names ? 2 : 1);
  const last = withNeededOutputs(given[place]);
  const stages = [...given.slice(0, place), last];
  const scorer = formulaScorer(stages, schema, skips) ?? tableScorer(stages, schema, skips);
  const prediction = (addedColumn(last, 'prediction') as OutputColumn).name;
  const classifier = stages.findLast((stage) => 'numClasses' in stage);
  const probability = classifier && addedColumn(classifier, 'probability')?.name;
  const classes = classifier ? classesOf(classifier.numClasses, names ?? responseClasses(classifier, stages)) : [];
  const { length: width } = classes;
  const classColumn = (indices: ArrayLike<number>): ReturnType<typeof classValueColumn> =>
    classValueColumn(PREDICTION, new Uint32Array(indices), classes);
  const ownField = scorer.schema.fields[scorer.schema.names.indexOf(prediction)];
  return {
    shape: {
      result: last === classifier ? classColumn([]).field : outputField(PREDICTION, ownField.type),
      vectors: probability
        ? {
            name: PROBABILITY,
            width,
            layout: 'dense',
            dtype: 'float64',
            cellNames: () => classes.map((label) => `${PROBABILITY}_${label}`),
            mlAttr: () => vectorMlAttr(width),
          }
        : undefined,
    },
    rowBytes: scorer.rowBytes,
    valuesPerRow: width,
    isTight: false,
    batchRows: scorer.batchRows,
    bind(frame) {
      const score = scorer.bind(frame);
      return (start, count) => {
        const { batch, rowIndex } = score(start, count);
        const { numRows } = batch;
        const own = columnOf(batch, prediction);
        const result = last === classifier ? classColumn(own.values.subarray(0, numRows)).chunk(0, numRows) : own;
        const values = probability && columnOf(batch, probability).children[0].values.subarray(0, numRows * width);
        const matrix = { layout: 'dense', order: 'row', numRows, numCols: width, values, rowIndex } as const;
        return { rowIndex, columns: [result], matrix: probability ? matrix : undefined };
      };
    },
  };
}

const columnOf = (batch: RecordBatch, name: string): Data => (batch.getChild(name) as Vector).data[0];

/** Turns on a predictor's outputs that are written, under names that no other column has, and turns off its raw scores. */
function withNeededOutputs(stage: Model): Model {
  const predictionCol = `rformula ${PREDICTION}`;
  if ('getProbabilityCol' in stage)
    return stage.copy({ predictionCol, probabilityCol: `rformula ${PROBABILITY}`, rawPredictionCol: '' });
  return 'getPredictionCol' in stage ? stage.copy({ predictionCol }) : stage;
}

/** The values of the response that a classifier's label stands for, if a stage has indexed it. */
function responseClasses(classifier: Model, stages: readonly Model[]): readonly ClassValue[] | undefined {
  const labelCol = 'getLabelCol' in classifier ? classifier.getLabelCol() : undefined;
  const indexed = stages.flatMap((stage) => stage.columnUse.adds).findLast(({ name }) => name === labelCol);
  return indexed?.labels ?? stages.flatMap((stage) => ('labels' in stage && stage.labels ? [stage.labels] : [])).at(-1);
}

/** A value for each class: its label, or else its number. */
function classesOf(numClasses: number, labels: readonly ClassValue[] | undefined): ClassValue[] {
  const classes = Array.from({ length: numClasses }, (_, code) => (labels ? (labels[code] ?? UNKNOWN_LEVEL) : code));
  // A column has one type, and the class of unseen labels is text.
  return classes.includes(UNKNOWN_LEVEL) ? classes.map(String) : classes;
}

/** The way for any stages: each adds its columns to a table. */
function tableScorer(stages: readonly Model[], schema: Schema, skips: SkipCounter): Scorer {
  const chain = new StageChain(stages, schema, { withOptional: false }, skips);
  return {
    schema: chain.schema,
    rowBytes: chain.rowBytes,
    batchRows: (bytes) => Math.ceil(bytes / chain.rowBytes),
    bind: (frame) => (start, count) => chain.runRange(frame, start, count),
  };
}

/**
 * The faster way for a formula that is followed by stages which need only its features, or undefined for other stages.
 * It reuses the matrix, copies no input column when rows are skipped, and can tell why each was.
 */
function formulaScorer([first, ...rest]: readonly Model[], schema: Schema, skips: SkipCounter): Scorer | undefined {
  const { reads } = chainedColumnUse(rest.map((stage) => stage.columnUse));
  const readsOnly = (formula: RFormulaModel): boolean =>
    reads.every(({ name, isOptional }) => isOptional || name === formula.getFeaturesCol());
  // The features are always sparse here, which must not show in the result.
  const seesLayout = rest.some((stage) => stage.columnUse.reads.some((column) => column.seesStoredZeros));
  if (first.kind !== 'RFormulaModel' || !readsOnly(first) || seesLayout) return undefined;
  const encoder = first.encoderFor(frameOfSchema(schema));
  // This finds a column of the wrong type before any output is written.
  encoder.binder().bind(frameOfSchema(schema));
  const features = outputField(first.getFeaturesCol(), sparseVectorType(), first.output.featuresMlAttr());
  const chain = new StageChain(rest, new Schema([features]), { withOptional: false }, skips);
  // Trees take NaN. For a model that does not, the formula can name the input column that it came from.
  const needsFinite = reads.some((column) => column.needsFinite);
  let rows: FeatureRows | undefined;
  return {
    schema: chain.schema,
    rowBytes: matrixRowBytes(encoder.plan, 'csr'),
    batchRows: (bytes) => defaultBatchRows(encoder.plan, { layout: 'csr' }, bytes),
    bind(frame) {
      // The response is ignored even if it is a kept column, so that a missing one does not drop its row.
      const inputs = { ...encoder.binder().bind(frame), label: undefined, guards: [], onInvalid: skips.onInvalid };
      return (start, count) => {
        rows = encoder.encode(inputs, start, count, { layout: 'csr', out: rows }) as FeatureRows;
        if (needsFinite) checkedRows(encoder, rows);
        return chain.run([vectorsToArrow(rows, 0, rows.numRows)], rows.rowIndex);
      };
    },
  };
}
