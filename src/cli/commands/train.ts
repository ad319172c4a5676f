import { Table } from 'apache-arrow';
import { type Command, Option } from 'commander';
import { toFrame } from '../../columns/to-frame.js';
import { defaultBatchRows } from '../../encode/batches.js';
import { pluralize } from '../../errors.js';
import type { LocatedBatch, Place } from '../../io/format.js';
import { WorkerPool } from '../../parallel/node-pool.js';
import type { FMClassifierOptions } from '../../stages/fm/fm-classifier.js';
import { FM_CLASSIFIER_RULES, fmClassifier } from '../../stages/fm/fm-classifier.js';
import type { FormulaFMClassificationModel } from '../../stages/fm/formula-model.js';
import { CLASSIFIER_TRAINING } from '../../stages/fm/params.js';
import { RFormula } from '../../stages/rformula/estimator.js';
import { withFileLocation } from '../../streaming/error-location.js';
import { withFileRun } from '../../streaming/file-run.js';
import { kebabCase } from '../../streaming/flag-wording.js';
import { noteModel } from '../../streaming/model-notes.js';
import { SkipCounter } from '../../streaming/skip-counter.js';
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

type Flags = Omit<FMClassifierOptions, 'onIteration'> & InputFlags & ModelFileFlags;

const NUMBER_PARAMS = ['factorSize', 'regParam', 'miniBatchFraction', 'initStd', 'maxIter', 'stepSize', 'tol'] as const;
const DECIMALS = 4;

/** Adds `rformula train`, which trains a factorization machine classifier on files and saves it. */
export function addTrain(program: Command): void {
  const command = program
    .command('train')
    .description('train a factorization machine to tell two classes apart, and save it')
    .argument('<formula>', 'such as "clicked ~ user + item"')
    .argument('<input...>', INPUT_HELP)
    .action(train);
  addModelFileFlags(command);
  addTrainingFlags(command);
  addInputFlags(command, '1; more can change the last digits of the weights');
  addExamples(
    command,
    'rformula train "clicked ~ user + item" clicks.parquet --step-size 0.05 -o model.json',
    'rformula train "label ~ features" data.libsvm --factor-size 4 --seed 1 -o model.json',
  );
}

function addTrainingFlags(command: Command): void {
  command.optionsGroup('Training:').addOption(handleInvalidOption().default('error'));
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
  const chunks = await withInput(paths, flags, (files, options) =>
    withFileRun(files, options, async (run) => run.readAll(await run.openForFormula(new RFormula(formula)))),
  );
  const table = new Table(chunks.map(({ batch }) => batch));
  const model = await trainClassifier(table, formula, flags).catch((error) =>
    Promise.reject(withFileLocation(error, (row) => placeOf(chunks, row))),
  );
  report(model, table);
  await saveModel(model, flags, `a classifier of ${pluralize(model.innerStages[0].numFeatures, 'feature')}`);
}

/** Finds the chunk that holds a row of the whole table, and the row's index in that chunk. */
function placeOf(chunks: readonly LocatedBatch[], row: number): { place: Place; index: number } {
  let [chunk, index] = [0, row];
  while (index >= chunks[chunk].batch.numRows) index -= chunks[chunk++].batch.numRows;
  return { place: chunks[chunk].place, index };
}

/** Trains on this thread, or on a pool of workers if `--threads` is more than 1. */
async function trainClassifier(table: Table, formula: string, flags: Flags): Promise<FormulaFMClassificationModel> {
  const options: FMClassifierOptions = {
    ...Object.fromEntries(Object.entries(flags).filter(([name]) => name in FM_CLASSIFIER_RULES)),
    onIteration: (iteration, loss) =>
      showProgress('Training', iteration, flags.maxIter, `loss ${loss.toPrecision(DECIMALS)}`),
  };
  if ((flags.threads ?? 1) === 1) return fmClassifier(table, formula, options);
  const pool = new WorkerPool({ workers: flags.threads });
  return pool.fmClassifier(table, formula, options).finally(() => pool.close());
}

/** Prints notes about the levels, the count of skipped rows, and the model's metrics on its training data. */
function report(model: FormulaFMClassificationModel, table: Table): void {
  const [{ encoder }, classifier] = model.innerStages;
  noteModel(model, note);
  const skips = new SkipCounter();
  if (encoder.mode === 'skip') {
    // Training does not report why it skipped rows, so they are encoded once more to count the reasons.
    const inputs = { ...encoder.binder().bind(toFrame(table)), onInvalid: skips.onInvalid };
    const step = defaultBatchRows(encoder.plan, { layout: 'csr' });
    for (let start = 0; start < table.numRows; start += step)
      encoder.encode(inputs, start, Math.min(step, table.numRows - start), { layout: 'csr' });
    if (skips.total > 0) printStatus(skips.describe(table.numRows));
  }
  const { logLoss, accuracy, areaUnderROC } = model.evaluate(table);
  const [lossText, accuracyText, areaText] = [logLoss, accuracy, areaUnderROC].map((value) => value.toFixed(DECIMALS));
  const trainedText = `Trained for ${pluralize(classifier.summary().totalIterations, 'iteration')} on ${pluralize(table.numRows - skips.total, 'row')}.`;
  printStatus(
    `${trainedText} On those rows: log loss ${lossText}, accuracy ${accuracyText}, area under ROC ${areaText}.`,
  );
  if (logLoss > Math.LN2)
    note('The log loss is worse than that of a coin toss. Scale the numeric columns, or lower --step-size.');
}
