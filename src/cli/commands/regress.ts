import { type Command, Option } from 'commander';
import { pluralize } from '../../errors.js';
import { FAMILY_NAMES } from '../../ml/glm-families.js';
import { LINK_NAMES } from '../../ml/glm-links.js';
import { countTrainingRows } from '../../ml/random-split.js';
import { formulaToFit } from '../../stages/glm/design.js';
import type { GlmModel } from '../../stages/glm/model.js';
import { GLM_DEFAULTS, GLM_RULES, type GlmOptions, type Settings, settingsOf } from '../../stages/glm/options.js';
import { summaryData } from '../../stages/glm/summary.js';
import { type FileRun, withFileRun } from '../../streaming/file-run.js';
import { noteModel } from '../../streaming/model-notes.js';
import { planEvaluation } from '../../streaming/model-run.js';
import type { Evaluation } from '../../streaming/score-pass.js';
import { evaluationData, evaluationText, holdoutOption } from '../evaluation.js';
import {
  addExamples,
  addInputFlags,
  flagParser,
  handleInvalidOption,
  INPUT_HELP,
  type InputFlags,
  toNumber,
  UsageError,
} from '../flags.js';
import { STANDARD_STREAM, withInput } from '../inputs.js';
import { checkModelFile, saveModel } from '../model-file.js';
import { note, print, printStatus } from '../terminal.js';

type Flags = GlmOptions & InputFlags & { output?: string; overwrite?: boolean; json?: boolean; holdout?: number };

/** Adds `rformula lm`, which fits a linear model to files and prints its summary. */
export function addLm(program: Command): void {
  const command = addRegression(program, 'lm', 'fit a linear model, and print its summary as R does');
  addOtherFlags(command);
  addExamples(
    command,
    "rformula lm 'price ~ rooms + city' houses.csv",
    "rformula lm 'log(price) ~ rooms * city' houses.csv --holdout 0.2 -o model.json",
  );
}

/** Adds `rformula glm`, which does the same for a generalized linear model. */
export function addGlm(program: Command): void {
  const command = addRegression(
    program,
    'glm',
    'fit a logistic or other generalized linear model, and print its summary',
  )
    .option('--family <name>', FAMILY_NAMES.join(', '), flagParser(GLM_RULES.family, String), GLM_DEFAULTS.family)
    .addOption(new Option('--link <name>', "by default R's for the family").choices(LINK_NAMES))
    .option('--variance-power <number>', 'for the family tweedie', flagParser(GLM_RULES.variancePower, toNumber))
    .option('--max-iter <count>', 'the most iterations', flagParser(GLM_RULES.maxIter, toNumber), GLM_DEFAULTS.maxIter)
    .option(
      '--tol <number>',
      'stop when the deviance changes by less than this share',
      flagParser(GLM_RULES.tol, toNumber),
      GLM_DEFAULTS.tol,
    );
  addOtherFlags(command);
  addExamples(
    command,
    "rformula glm 'I(delay > 15) ~ distance + origin' flights.parquet --family binomial",
    "rformula glm 'claims ~ age + offset(log(years))' policies.csv --family poisson -o model.json",
  );
}

function addRegression(program: Command, method: Settings['method'], description: string): Command {
  return program
    .command(method)
    .description(description)
    .argument('<formula>', "in R's dialect, such as 'y ~ a * b'")
    .argument('<input...>', INPUT_HELP)
    .action((formula: string, paths: string[], flags: Flags) => regress(method, formula, paths, flags))
    .optionsGroup('Model:');
}

function addOtherFlags(command: Command): void {
  command
    .option('--weights <column>', "the column that holds each row's weight")
    .addOption(handleInvalidOption(['error', 'skip']).default('error'))
    .option('--no-dictionary-as-factor', "sort the levels of a dictionary column, instead of taking its entries' order")
    .addOption(holdoutOption())
    .optionsGroup('Output:')
    .option('--json', 'print the summary as JSON')
    .option('-o, --output <model>', 'a file to save the model in, or - to print it instead of the summary')
    .option('--overwrite', 'replace a file that exists');
  addInputFlags(command);
}

async function regress(method: Settings['method'], formula: string, paths: string[], flags: Flags): Promise<void> {
  const { output, overwrite, json, holdout } = flags;
  if (json && output === STANDARD_STREAM) throw new UsageError('--json and "--output -" both need standard output');
  const options = Object.fromEntries(Object.entries(flags).filter(([name]) => name in GLM_RULES));
  const settings = settingsOf(method, formula, options);
  if (output !== undefined) await checkModelFile({ output, overwrite });
  const { model, heldOut } = await withInput(paths, flags, (files, runOptions) =>
    withFileRun(files, runOptions, (run) => fitAndMeasure(run, settings, holdout)),
  );
  const summary = model.summary();
  if (json) {
    const data = { ...summaryData(settings, summary), notes: model.notes, holdout: heldOut && evaluationData(heldOut) };
    print(JSON.stringify(data, null, 2));
  } else {
    const text = [summary, ...(heldOut ? [evaluationText(heldOut, 'held-out row')] : [])].join('\n\n');
    (output === STANDARD_STREAM ? printStatus : print)(text);
  }
  // Notes come last, where a long table cannot push them out of sight.
  noteModel(model, note);
  if (output !== undefined)
    await saveModel(
      model,
      { output, overwrite },
      `a model of ${pluralize(summary.coefficients.length, 'coefficient')}`,
    );
}

async function fitAndMeasure(
  run: FileRun,
  settings: Settings,
  share: number | undefined,
): Promise<{ model: GlmModel; heldOut?: Evaluation }> {
  const formula = formulaToFit(settings);
  const input = await run.openForFormula(formula, [], settings.weights);
  if (share !== undefined) run.useHoldout({ share, side: 'training' });
  const { model, skips } = await run.regress(settings, await run.fit(formula, input, true), input);
  const { rowsRead } = run;
  if (skips.total > 0) printStatus(skips.describe(share === undefined ? rowsRead : countTrainingRows(share, rowsRead)));
  if (share === undefined) return { model };
  run.useHoldout({ share, side: 'heldOut' });
  return { model, heldOut: await run.evaluate(planEvaluation(model, 'skip'), input) };
}
