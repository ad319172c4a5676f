// The operations that the page can ask of its worker.
import { type RecordBatch, Table } from 'apache-arrow';
import { describeField } from '../../columns/arrow-types.js';
import type { ColumnInfo } from '../../columns/column.js';
import { RFormulaError } from '../../errors.js';
import { FileBatches } from '../../io/read.js';
import type { ReadOptions } from '../../io/read-options.js';
import { webHost } from '../../io/web-host.js';
import { flatStages } from '../../ml/stage.js';
import { RFormula } from '../../stages/rformula/estimator.js';
import type { RFormulaModel } from '../../stages/rformula/model.js';
import type { RFormulaParams } from '../../stages/rformula/params.js';
import { fromJSON } from '../../store/from-json.js';
import type { ModelRun } from '../../streaming/model-run.js';
import { planRun, predicts } from '../../streaming/model-run.js';
import type { Task } from '../task.js';
import { type EncodeTotals, encodeAll } from './encoding.js';
import type { DownloadFormat } from './output-file.js';
import { outputFile } from './output-file.js';
import type { FirstPredictions } from './predictions.js';
import { firstPredictions } from './predictions.js';
import { type Preview, previewOf } from './preview.js';
import { sampleTable } from './sample.js';
import { type TrainingResult, type TrainingSettings, trainAndScore } from './training.js';

/** What the page shows of a loaded table, with the notes that reading it gave. */
export interface TableSummary {
  readonly rows: number;
  readonly columns: readonly ColumnInfo[];
  readonly notes: readonly string[];
}

/** A fit pauses after this many rows, so that a newer formula can cancel it. */
const SLICE_ROWS = 2 ** 18;

/** Holds the worker's table and current model. The page calls each method by name, with one argument and a Task. */
export class Session {
  #table = new Table();
  #model: RFormulaModel | undefined;
  /** The stages that give the predictions of the opened model, if it makes any. */
  #scoring: ModelRun | undefined;

  /** Reads the files as one table, or generates the sample if there are none. */
  async load(
    { files, options }: { files: readonly File[]; options: ReadOptions },
    { report }: Task,
  ): Promise<TableSummary> {
    const notes: string[] = [];
    this.#table =
      files.length === 0
        ? sampleTable()
        : await read(files, { ...options, onNote: (note) => notes.push(note) }, report);
    if (this.#table.numRows === 0) throw new RFormulaError('BAD_FILE', 'The file has no rows.');
    return { rows: this.#table.numRows, columns: this.#table.schema.fields.map(describeField), notes };
  }

  /** Fits a formula to the table, and makes it the current model. */
  async fit(params: Partial<RFormulaParams>, { signal }: Task): Promise<Preview> {
    const table = this.#table;
    async function* slices(): AsyncGenerator<Table> {
      for (let start = 0; start < table.numRows; start += SLICE_ROWS) {
        yield table.slice(start, Math.min(table.numRows, start + SLICE_ROWS));
        await new Promise((resume) => setTimeout(resume));
        signal.throwIfAborted();
      }
    }
    return this.#use(await new RFormula(params).fitBatches({ [Symbol.asyncIterator]: slices }));
  }

  /**
   * Opens any saved stage, and previews the formula that it starts with, which is fitted first if it has not been.
   * Returns undefined for a model that predicts, but does not start with a formula.
   */
  async open(file: File, task: Task): Promise<Preview | undefined> {
    const saved = fromJSON(await file.text());
    task.signal.throwIfAborted();
    this.#scoring = 'transform' in saved && predicts(saved) ? planRun(saved, 'predictions', file.name) : undefined;
    const stages = flatStages(saved);
    const formula = stages.find((stage) => stage.kind === 'RFormula' || stage.kind === 'RFormulaModel');
    if (this.#scoring && formula !== stages[0]) return undefined;
    if (!formula) throw new RFormulaError('UNSUPPORTED', 'This model has no formula.');
    return formula.kind === 'RFormula' ? this.fit(formula.params.all(), task) : this.#use(formula);
  }

  /** The opened model's predictions for the first rows, or undefined if it makes none. */
  predict(): FirstPredictions | undefined {
    return this.#scoring && firstPredictions(this.#scoring, this.#table);
  }

  /** The opened model's predictions for all the rows, as a CSV file. */
  savePredictions(_: undefined, task: Task): Promise<Blob> {
    return outputFile(this.#scoring as ModelRun, this.#table, 'csv', task);
  }

  saveModel(): string {
    return JSON.stringify(this.#model);
  }

  encode(_: undefined, task: Task): Promise<EncodeTotals> {
    return encodeAll(this.#model as RFormulaModel, this.#table, task);
  }

  saveMatrix(format: DownloadFormat, task: Task): Promise<Blob> {
    return outputFile({ stages: [this.#model as RFormulaModel], output: 'features' }, this.#table, format, task);
  }

  train(training: TrainingSettings, task: Task): Promise<TrainingResult> {
    return trainAndScore(this.#model as RFormulaModel, this.#table, training, task);
  }

  #use(model: RFormulaModel): Preview {
    this.#model = model;
    return previewOf(model, this.#table);
  }
}

async function read(files: readonly File[], options: ReadOptions, report: Task['report']): Promise<Table> {
  const { schema, rows: total, chunks } = await new FileBatches(files, options, webHost).select();
  const batches: RecordBatch[] = [];
  let done = 0;
  for await (const { batch } of chunks()) {
    batches.push(batch);
    done += batch.numRows;
    report({ done, total });
  }
  return new Table(schema, batches);
}
