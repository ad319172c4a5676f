// `evaluate` for any model. The last stage that predicts a label scores the rows, after the stages before it have run.
import type { Data, Frame } from '../columns/frame.js';
import { extendTable, partsOf } from '../columns/table-parts.js';
import { toFrame } from '../columns/to-frame.js';
import { RFormulaError } from '../errors.js';
import type { HandleInvalid } from '../fit/spec.js';
import { NameFinder } from '../formula/name-finder.js';
import { chainedColumnUse } from './column-use.js';
import { readNumberColumn, requireLabelColumn, rowsWithLabel } from './feature-rows.js';
import { inInputRows, rowNumbersOf, transformNumbered } from './input-rows.js';
import { type Metrics, metricsOf } from './metrics.js';
import type { ScoredRows } from './scored-rows.js';
import type { ModelBase } from './stage.js';

/** A model as `evaluate` sees it. To be measured, it or one of its `innerStages` needs `scoreLabelled`. */
export interface EvaluatedModel extends ModelBase {
  /** Reads the labels of at least one row, and predicts them. */
  scoreLabelled?(frame: Frame): ScoredRows;
  /** False on a predictor that has no label, such as a clustering. */
  readonly predictsLabel?: boolean;
  /** The column of labels. A model that holds its own formula has none, and reads the response. */
  getLabelCol?(): string;
  getHandleInvalid?(): string;
  /** On a model that holds its own formula: a copy in which that formula treats invalid rows in this way. */
  withHandleInvalid?(handleInvalid: HandleInvalid): EvaluatedModel;
  /** The stages of a model that only holds others. */
  readonly innerStages?: readonly EvaluatedModel[];
}

const NO_ROWS: ScoredRows = { labels: new Float64Array(), predictions: new Float64Array() };

/** The `evaluate` of any model. */
export function evaluateModel(model: EvaluatedModel, data: Data): Metrics {
  return metricsOf(scoreStages(stagesToEvaluate(model), toFrame(data)));
}

/** The stages that must run to measure a model, of which the last predicts. It throws if no stage predicts a label. */
export function stagesToEvaluate(model: EvaluatedModel): EvaluatedModel[] {
  const flat = (stage: EvaluatedModel): EvaluatedModel[] =>
    stage.innerStages && !stage.scoreLabelled ? stage.innerStages.flatMap(flat) : [stage];
  const stages = flat(model);
  const last = stages.findLastIndex((stage) => stage.scoreLabelled && stage.predictsLabel !== false);
  if (last >= 0) return stages.slice(0, last + 1);
  const kinds = stages.map(({ kind }) => kind).join(', ');
  const message = `There is nothing to evaluate, since none of the stages [${kinds}] predicts a label. It takes a classifier or a regression.`;
  throw new RFormulaError('UNSUPPORTED', message);
}

/** The column that the last stage reads its labels from, unless an earlier stage makes them or it reads a response. */
export function givenLabelColumn(stages: readonly EvaluatedModel[]): string | undefined {
  const labelCol = stages[stages.length - 1].getLabelCol?.();
  return stages.some(({ columnUse }) => columnUse.adds.some(({ name }) => name === labelCol)) ? undefined : labelCol;
}

/** Scores the rows that no stage skips, which may be none. The stages come from `stagesToEvaluate`. */
export function scoreStages(stages: readonly EvaluatedModel[], frame: Frame): ScoredRows {
  const [predictor, before] = [stages[stages.length - 1], stages.slice(0, -1)];
  const score = (rows: Frame): ScoredRows => predictor.scoreLabelled?.(rows) ?? NO_ROWS;
  if (frame.numRows === 0) return NO_ROWS;
  if (before.length === 0) return score(frame);
  const labelCol = predictor.getLabelCol?.();
  const { reads } = chainedColumnUse(stages.map((stage) => stage.columnUse));
  const names = [...reads.map(({ name }) => name), givenLabelColumn(stages) ?? []].flat();
  let table = transformNumbered(before, frame, names);
  const output = toFrame(table);
  // A stage adds no label where the data lacks the response, so that is the column to ask for.
  if (labelCol !== undefined && new NameFinder(output).find(labelCol) === undefined)
    for (const { name, mention } of reads) new NameFinder(frame).require(name, mention);
  // A formula that skips keeps a row whose numeric response is missing, as Spark's does. Such a row cannot be measured.
  const skipsLabel = (stage: EvaluatedModel): boolean =>
    stage.getLabelCol?.() === labelCol && stage.getHandleInvalid?.() === 'skip';
  if (labelCol !== undefined && before.some(skipsLabel)) {
    const labels = readNumberColumn(output, requireLabelColumn(output, labelCol));
    if (labels.includes(Number.NaN)) table = extendTable(partsOf(output), rowsWithLabel(labels), []);
  }
  return table.numRows === 0
    ? NO_ROWS
    : inInputRows(
        () => rowNumbersOf(table),
        () => score(toFrame(table)),
      );
}
