import { Table } from 'apache-arrow';
import { type Command, Option } from 'commander';
import { extendTable, partsOf } from '../../columns/table-parts.js';
import { toFrame } from '../../columns/to-frame.js';
import { defaultBatchRows } from '../../encode/batches.js';
import { pluralize, quote } from '../../errors.js';
import type { LocatedBatch, Place } from '../../io/format.js';
import { metricsOf } from '../../ml/metrics.js';
import { isNoBetterThanBaseline } from '../../ml/metrics-text.js';
import { type Holdout, holdoutRows } from '../../ml/random-split.js';
import { WorkerPool } from '../../parallel/node-pool.js';
import type { FMClassifierOptions } from '../../stages/fm/fm-classifier.js';
import { FM_CLASSIFIER_RULES, fmClassifier } from '../../stages/fm/fm-classifier.js';
import { fmRegressor } from '../../stages/fm/fm-regressor.js';
import type { FormulaFMClassificationModel, FormulaFMRegressionModel } from '../../stages/fm/formula-model.js';
import { CLASSIFIER_TRAINING } from '../../stages/fm/params.js';
import { RFormula } from '../../stages/rformula/estimator.js';
import { withFileLocation } from '../../streaming/error-location.js';
import { withFileRun } from '../../streaming/file-run.js';
import { kebabCase } from '../../streaming/flag-wording.js';
import { noteModel } from '../../streaming/model-notes.js';
import type { Evaluation } from '../../streaming/score-pass.js';
import { SkipCounter } from '../../streaming/skip-counter.js';
import { evaluationText, holdoutOption } from '../evaluation.js';
import {
  addExamples,
  addInputFlags,
  addModelFileFlags,
  flagParser,
  handleInvalidOption,
  INPUT_HELP,
  type InputFlags,
  type ModelFileFlags,
  toList,
  toNumber,
} from '../flags.js';
import { withInput } from '../inputs.js';
import { checkModelFile, saveModel } from '../model-file.js';
import { note, printStatus, showProgress } from '../terminal.js';

type Flags = Omit<FMClassifierOptions, 'onIteration'> &
  InputFlags &
  ModelFileFlags & { regress?: boolean; holdout?: number };
type Trained = FormulaFMClassificationModel | FormulaFMRegressionModel;

const NUMBER_PARAMS = ['factorSize', 'regParam', 'miniBatchFraction', 'initStd', 'maxIter', 'stepSize', 'tol'] as const;
const LOSS_DIGITS = 4;

/** Adds `rformula train`, which trains a factorization machine on files and saves it. */
export function addTrain(program: Command): void {
  const command = program
    .command('train')
    .description('train a factorization machine on two classes or on a number, and save it')
    .argument('<formula>', "such as 'clicked ~ user + item'")
    .argument('<input...>', INPUT_HELP)
    .action(train);
  addModelFileFlags(command);
  addTrainingFlags(command);
  addInputFlags(command, '1; more can change the last digits of the weights');
  addExamples(
    command,
    "rformula train 'clicked ~ user + item' clicks.parquet --step-size 0.05 -o model.json",
    "rformula train 'rating ~ user + item' ratings.csv --regress --step-size 0.05 --holdout 0.2 -o model.json",
    "rformula train 'label ~ features' data.libsvm --factor-size 4 --seed 1 -o model.json",
  );
}

function addTrainingFlags(command: Command): void {
  command
    .optionsGroup('Training:')
    .addOption(new Option('--regress', 'predict a number, and not one of two classes').conflicts('thresholds'))
    .addOption(holdoutOption())
    .addOption(handleInvalidOption().default('error'));
  for (const name of NUMBER_PARAMS) {
    const { doc, rule, default: value } = CLASSIFIER_TRAINING[name];
    command.option(`--${kebabCase(name)} <number>`, doc, flagParser(rule, toNumber), value);
  }
  const toThresholds = (text: string): number | number[] =>
    text.includes(',') ? toList(text).map(toNumber) : toNumber(text);
  command
    .addOption(
      new Option('--solver <name>', 'how steps are taken')
        .choices(['adamW', 'gd'])
        .default(CLASSIFIER_TRAINING.solver.default),
    )
    .option('--no-fit-linear', 'give the features no linear weights')
    .option(
      '--thresholds <p>',
      'predict the rarer class above this probability; or one threshold for each class',
      flagParser(FM_CLASSIFIER_RULES.thresholds, toThresholds),
    )
    .option(
      '--seed <integer>',
      CLASSIFIER_TRAINING.seed.doc,
      flagParser(CLASSIFIER_TRAINING.seed.rule, (text) => (/^-?\d+$/.test(text) ? BigInt(text) : text)),
    );
}

/** Training passes over the rows many times, so the formula's columns are held in memory. */
async function train(formula: string, paths: string[], flags: Flags): Promise<void> {
  await checkModelFile(flags);
  // A classifier asks for classes, so its response may be text that looks like numbers.
  const estimator = new RFormula(formula, { forceIndexLabel: !flags.regress });
  const chunks = await withInput(paths, flags, (files, options) =>
    withFileRun(files, options, async (run) => run.readAll(await run.openForFormula(estimator))),
  );
  const table = new Table(chunks.map(({ batch }) => batch));
  /** Runs `work` on one side of the holdout, or on all the rows if there is none. An error gets its place in the files. */
  async function onRows<T>(side: Holdout['side'], work: (rows: Table) => T | Promise<T>): Promise<T> {
    const chosen = flags.holdout ? holdoutRows({ share: flags.holdout, side }, 0, table.numRows) : undefined;
    try {
      return await work(chosen ? extendTable(partsOf(toFrame(table)), chosen, []) : table);
    } catch (error) {
      throw withFileLocation(error, (row) => placeOf(chunks, chosen?.[row] ?? row));
    }
  }
  const model = await onRows('training', async (rows) => {
    const trained = await trainModel(rows, formula, flags);
    report(trained, rows);
    return trained;
  });
  if (flags.holdout) {
    // A level that only the held-out rows have is no mistake in the data.
    const lenient = flags.handleInvalid === 'error' ? model.withHandleInvalid('skip') : model;
    printStatus(evaluationText(await onRows('heldOut', (rows) => evaluationOf(lenient, rows)), 'held-out row'));
  }
  const features = pluralize(model.innerStages[0].numFeatures, 'feature');
  await saveModel(model, flags, `a ${flags.regress ? 'regressor' : 'classifier'} of ${features}`);
}

function evaluationOf(model: Trained, table: Table): Evaluation {
  const scored = model.scoreLabelled(toFrame(table));
  const numRows = scored.labels.length;
  return { metrics: numRows > 0 ? metricsOf(scored) : undefined, numRows, numSkipped: table.numRows - numRows };
}

/** Finds the chunk that holds a row of the whole table, and the row's index in that chunk. */
function placeOf(chunks: readonly LocatedBatch[], row: number): { place: Place; index: number } {
  let [chunk, index] = [0, row];
  while (index >= chunks[chunk].batch.numRows) index -= chunks[chunk++].batch.numRows;
  return { place: chunks[chunk].place, index };
}

/** Trains on this thread, or on a pool of workers if `--threads` is more than 1. */
async function trainModel(table: Table, formula: string, flags: Flags): Promise<Trained> {
  const options: FMClassifierOptions = {
    ...Object.fromEntries(Object.entries(flags).filter(([name]) => name in FM_CLASSIFIER_RULES)),
    onIteration: (iteration, loss) =>
      showProgress('Training', iteration, flags.maxIter, `loss ${loss.toPrecision(LOSS_DIGITS)}`),
  };
  if ((flags.threads ?? 1) === 1) return (flags.regress ? fmRegressor : fmClassifier)(table, formula, options);
  const pool = new WorkerPool({ workers: flags.threads });
  return pool[flags.regress ? 'fmRegressor' : 'fmClassifier'](table, formula, options).finally(() => pool.close());
}

/** Prints notes about the levels, the count of skipped rows, and the model's metrics on its training data. */
function report(model: Trained, table: Table): void {
  const [{ encoder }, machine] = model.innerStages;
  const evaluation = evaluationOf(model, table);
  noteModel(model, note);
  const skips = new SkipCounter();
  if (encoder.mode === 'skip') {
    // Training does not report why it skipped rows, so they are encoded once more to count the reasons.
    const inputs = { ...encoder.binder().bind(toFrame(table)), onInvalid: skips.onInvalid };
    const step = defaultBatchRows(encoder.plan, { layout: 'csr' });
    for (let start = 0; start < table.numRows; start += step)
      encoder.encode(inputs, start, Math.min(step, table.numRows - start), { layout: 'csr' });
    skips.add([[`no value in ${quote(encoder.spec.label?.column)}`, evaluation.numSkipped - skips.total]]);
    if (skips.total > 0) printStatus(skips.describe(table.numRows));
  }
  printStatus(`Trained for ${pluralize(machine.summary().totalIterations, 'iteration')}.`);
  printStatus(evaluationText({ ...evaluation, numSkipped: 0 }, 'training row'));
  if (!evaluation.metrics || !isNoBetterThanBaseline(evaluation.metrics)) return;
  // Weights start near 0 and move by about the step size, so they cannot reach a large response.
  const also = 'labels' in model ? '' : ' A response far from 0 needs scaling too, or a higher --max-iter.';
  note(`The model is no better than the baseline. Scale the numeric columns, or lower --step-size.${also}`);
}
