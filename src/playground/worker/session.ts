// The operations that the page can ask of its worker.
import { Table } from 'apache-arrow';
import { RFormulaError } from '../../errors.js';
import type { ReadOptions } from '../../io/read-options.js';
import { flatStages } from '../../ml/stage.js';
import { RFormula } from '../../stages/rformula/estimator.js';
import type { RFormulaModel } from '../../stages/rformula/model.js';
import type { RFormulaParams } from '../../stages/rformula/params.js';
import { fromJSON } from '../../store/from-json.js';
import { type ModelRun, planRun, predicts } from '../../streaming/model-run.js';
import type { Task } from '../task.js';
import { Dataset } from './dataset.js';
import { type EncodeTotals, encodeAll } from './encoding.js';
import { type OutputFile, type OutputRequest, outputFile } from './output-file.js';
import { type FirstPredictions, firstPredictions } from './predictions.js';
import { type Preview, previewOf } from './preview.js';
import { type RegressionResult, type RegressionSettings, regress } from './regression.js';
import { sampleTable } from './sample.js';
import { summarize, type TableSummary } from './table-summary.js';
import { type TrainingResult, type TrainingSettings, trainAndScore } from './training.js';

/** Holds the worker's data and current model. The page calls each method by name, with one argument and a Task. */
export class Session {
  #data = Dataset.of(new Table());
  /** What reading has noticed since the table was loaded, in rows that are not held. */
  readonly #laterNotes: string[] = [];
  #model: RFormulaModel | undefined;
  /** The params of the current formula, as long as it has not been fitted on all the rows. */
  #unfinished: Partial<RFormulaParams> | undefined;
  /** The stages that give the predictions of the opened model, if it makes any. */
  #scoring: ModelRun | undefined;

  /** Reads the files as one table, or generates the sample if there are none. */
  async load({ files, options }: { files: readonly File[]; options: ReadOptions }, task: Task): Promise<TableSummary> {
    const onNote = (note: string): void => void this.#laterNotes.push(note);
    this.#data =
      files.length === 0 ? Dataset.of(sampleTable()) : await Dataset.read(files, { ...options, onNote }, task);
    return summarize(this.#data, this.#laterNotes.splice(0));
  }

  /** Fits a formula to the rows that are in memory, and makes it the current model. */
  async fit(params: Partial<RFormulaParams>, task: Task): Promise<Preview> {
    this.#unfinished = params;
    const model = await new RFormula(params).fitBatches(Dataset.of(this.#data.held).batches(task));
    task.signal.throwIfAborted();
    return this.#use(model, this.#data.isWhole);
  }

  /** Fits the current formula again on all the rows. Returns undefined if the model has seen them all, or was opened. */
  async fitAll(_: undefined, task: Task): Promise<Preview | undefined> {
    if (!this.#unfinished) return undefined;
    const batches = this.#data.batches(task, (pass) => `fitting, pass ${pass}`);
    const model = await new RFormula(this.#unfinished).fitBatches(batches);
    task.signal.throwIfAborted();
    return this.#use(model, true);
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
    return formula.kind === 'RFormula' ? this.fit(formula.params.all(), task) : this.#use(formula, true);
  }

  /** The opened model's predictions for the first rows, or undefined if it makes none. */
  predict(): FirstPredictions | undefined {
    return this.#scoring && firstPredictions(this.#scoring, this.#data.held);
  }

  savePredictions(request: OutputRequest, task: Task): Promise<OutputFile> {
    return outputFile(this.#scoring as ModelRun, this.#data, request, task);
  }

  saveModel(): string {
    return JSON.stringify(this.#model);
  }

  encode(_: undefined, task: Task): Promise<EncodeTotals> {
    return encodeAll(this.#model as RFormulaModel, this.#data, task);
  }

  saveMatrix(request: OutputRequest, task: Task): Promise<OutputFile> {
    return outputFile({ stages: [this.#model as RFormulaModel], output: 'features' }, this.#data, request, task);
  }

  regress(settings: RegressionSettings, task: Task): Promise<RegressionResult> {
    return regress(this.#data, settings, task);
  }

  train(training: TrainingSettings, task: Task): Promise<TrainingResult> {
    return trainAndScore(this.#model as RFormulaModel, this.#data.held, training, task);
  }

  #use(model: RFormulaModel, isFinal: boolean): Preview {
    this.#model = model;
    if (isFinal) this.#unfinished = undefined;
    return { ...previewOf(model, this.#data.held), notes: [...this.#laterNotes, ...model.notes], isFinal };
  }
}
