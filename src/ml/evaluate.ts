// `evaluate` for any model. A predictor needs no code of its own for it: its `transform` is run, and the columns that
// this adds are compared with its label column. In a pipeline, the stages before the last predictor run first.
import type { Table } from 'apache-arrow';
import type { Data, Frame } from '../columns/frame.js';
import { allRows } from '../columns/matrix.js';
import { extendTable, partsOf } from '../columns/table-parts.js';
import { toFrame } from '../columns/to-frame.js';
import { RFormulaError } from '../errors.js';
import { NameFinder } from '../formula/name-finder.js';
import { chainedColumnUse, type OutputColumn } from './column-use.js';
import { readNumberColumn, requireLabelColumn } from './feature-rows.js';
import { inInputRows } from './input-rows.js';
import { readVectors } from './matrix-of.js';
import {
  type ClassifierMetrics,
  type Metrics,
  metricsOf,
  type RegressionMetrics,
  type WithBaseline,
} from './metrics.js';
import { numberColumn } from './output-columns.js';
import { checkClassLabels, checkLabels } from './row-checks.js';
import { lossOf, type ScoredRows, scoredLogOdds } from './scored-rows.js';
import type { ModelBase } from './stage.js';

/** A model as `evaluate` sees it. To be measured, it needs `getLabelCol`, `scoreLabelled` or `innerStages`. */
export interface EvaluatedModel extends ModelBase {
  /** The column that a predictor's predictions are compared with. */
  getLabelCol?(): string;
  /** Set on a classifier, whose labels and predictions are class numbers. */
  readonly numClasses?: number;
  /** Whether the second of the two raw predictions is the log-odds of class 1, from which the loss follows exactly. */
  readonly rawIsLogOdds?: boolean;
  /** Scores rows in the model's own way. One that holds a formula has this, as its label is in no column. */
  scoreLabelled?(frame: Frame): ScoredRows;
  /** The stages of a model that only holds others. */
  readonly innerStages?: readonly EvaluatedModel[];
  getPredictionCol?(): string;
  getProbabilityCol?(): string;
  getRawPredictionCol?(): string;
  copy?(extra: object): EvaluatedModel;
}

/** An extra column that holds each row's number in the input, so that an error can name it after rows were skipped. */
const ROW_NUMBERS = 'rformula input row';
const NO_ROWS: ScoredRows = { labels: new Float64Array(), predictions: new Float64Array() };

/** The `evaluate` of any model. */
export function evaluateModel(model: EvaluatedModel, data: Data): Metrics {
  return metricsOf(scoreModel(model, toFrame(data)));
}

/** The `evaluate` of a classifier. */
export function evaluateClassifier(
  model: EvaluatedModel & { numClasses: number },
  data: Data,
): WithBaseline<ClassifierMetrics> {
  return evaluateModel(model, data) as WithBaseline<ClassifierMetrics>;
}

/** The `evaluate` of a regression. */
export function evaluateRegression(model: EvaluatedModel, data: Data): WithBaseline<RegressionMetrics> {
  return evaluateModel(model, data) as WithBaseline<RegressionMetrics>;
}

/** The stages that must run to measure a model, of which the last predicts. It throws if no stage predicts a label. */
export function stagesToEvaluate(model: EvaluatedModel): EvaluatedModel[] {
  const flat = (stage: EvaluatedModel): EvaluatedModel[] =>
    stage.innerStages && !stage.scoreLabelled ? stage.innerStages.flatMap(flat) : [stage];
  const stages = flat(model);
  const predictsLabel = (stage: EvaluatedModel): unknown =>
    stage.scoreLabelled ?? (stage.getLabelCol && (stage.getPredictionCol ?? addedName(stage, 'prediction')));
  const last = stages.findLastIndex(predictsLabel);
  if (last >= 0) return stages.slice(0, last + 1);
  const kinds = stages.map(({ kind }) => kind).join(', ');
  const message = `There is nothing to evaluate, since none of the stages [${kinds}] predicts a label. It takes a classifier or a regression.`;
  throw new RFormulaError('UNSUPPORTED', message);
}

/** Scores the rows that the model does not skip, which may be none. */
export function scoreModel(model: EvaluatedModel, frame: Frame): ScoredRows {
  const stages = stagesToEvaluate(model);
  const [predictor, before] = [stages[stages.length - 1], stages.slice(0, -1)];
  if (frame.numRows === 0) return NO_ROWS;
  if (before.length === 0) return scorePredictor(predictor, frame);
  const labelCol = predictor.getLabelCol?.();
  const { reads, adds } = chainedColumnUse(stages.map((stage) => stage.columnUse));
  const isLabelAdded = adds.some(({ name }) => name === labelCol);
  const names = [...reads.map(({ name }) => name), ...(labelCol === undefined || isLabelAdded ? [] : [labelCol])];
  let table = numberedColumns(frame, names);
  const rowNumbers = (): Uint32Array => new Uint32Array(readNumberColumn(toFrame(table), ROW_NUMBERS));
  for (const stage of before) table = inInputRows(rowNumbers(), () => stage.transform(table));
  const output = toFrame(table);
  // A stage adds no label where the data lacks the response, so that is the column to ask for.
  if (isLabelAdded && new NameFinder(output).find(labelCol as string) === undefined)
    for (const { name, mention } of reads) new NameFinder(frame).require(name, mention);
  return output.numRows === 0 ? NO_ROWS : inInputRows(rowNumbers(), () => scorePredictor(predictor, output));
}

/** The named columns that the frame has, and the rows' numbers. No other column is passed on, so no name can clash. */
function numberedColumns(frame: Frame, names: readonly string[]): Table {
  const finder = new NameFinder(frame);
  const rowIndex = allRows(frame.numRows);
  const table = extendTable(
    partsOf(frame),
    rowIndex,
    frame.has(ROW_NUMBERS) ? [] : [numberColumn(ROW_NUMBERS, new Float64Array(rowIndex))],
  );
  return table.select([...new Set(names.flatMap((name) => finder.find(name) ?? [])), ROW_NUMBERS]);
}

function scorePredictor(given: EvaluatedModel, frame: Frame): ScoredRows {
  if (given.scoreLabelled) return given.scoreLabelled(frame);
  const model = withAllOutputs(given);
  const { numClasses, columnUse } = model;
  const finder = new NameFinder(frame);
  for (const { name, isOptional } of columnUse.reads) if (!isOptional) finder.require(name);
  const labelCol = requireLabelColumn(frame, model.getLabelCol?.() as string);
  const labels = readNumberColumn(frame, labelCol);
  const rows = { label: labels, rowIndex: allRows(frame.numRows) };
  if (numClasses === undefined) checkLabels(rows, labelCol, false);
  else checkClassLabels(rows, labelCol, numClasses);

  const output = toFrame(
    model.transform(
      numberedColumns(
        frame,
        columnUse.reads.map(({ name }) => name),
      ),
    ),
  );
  const predictions = readNumberColumn(output, addedName(model, 'prediction') as string);
  if (numClasses === undefined) return { labels, predictions };
  const cellsOf = (role: OutputColumn['role'], classOf: (row: number) => number): Float64Array | undefined => {
    const name = addedName(model, role);
    const values = name === undefined ? undefined : readVectors(output, name, undefined).values;
    return values && labels.map((_, row) => values[row * numClasses + classOf(row)]);
  };
  const ofSecondClass = (role: OutputColumn['role']): Float64Array | undefined => cellsOf(role, () => 1);
  if (model.rawIsLogOdds) return scoredLogOdds(labels, predictions, ofSecondClass('rawPrediction') as Float64Array);
  const losses = cellsOf('probability', (row) => labels[row])?.map(lossOf);
  const scores = numClasses === 2 ? (ofSecondClass('probability') ?? ofSecondClass('rawPrediction')) : undefined;
  return { numClasses, labels, predictions, losses, scores };
}

/** The model, with any output that was turned off turned on again. */
function withAllOutputs(model: EvaluatedModel): EvaluatedModel {
  const names = {
    predictionCol: model.getPredictionCol?.(),
    probabilityCol: model.getProbabilityCol?.(),
    rawPredictionCol: model.getRawPredictionCol?.(),
  };
  const turnedOn = Object.entries(names).flatMap(([param, name]) =>
    name === '' ? [[param, `rformula ${param}`]] : [],
  );
  return (turnedOn.length > 0 && model.copy?.(Object.fromEntries(turnedOn))) || model;
}

function addedName(model: EvaluatedModel, role: OutputColumn['role']): string | undefined {
  return model.columnUse.adds.findLast((column) => column.role === role)?.name;
}
