import type { Command } from 'commander';
import { RFormulaError } from '../../errors.js';
import type { HandleInvalid } from '../../fit/spec.js';
import type { LoadOptions } from '../../store/files.js';
import { withFileRun } from '../../streaming/file-run.js';
import { planEvaluation } from '../../streaming/model-run.js';
import { loadFitted } from '../apply-model.js';
import { evaluationData, evaluationText } from '../evaluation.js';
import {
  addExamples,
  addInputFlags,
  handleInvalidOption,
  INPUT_HELP,
  type InputFlags,
  MODEL_HELP,
  sparkTypesOption,
} from '../flags.js';
import { withInput } from '../inputs.js';
import { print } from '../terminal.js';

type Flags = InputFlags & LoadOptions & { json?: boolean; handleInvalid?: HandleInvalid };

/** Adds `rformula evaluate`, which measures a saved model on files that have the response. */
export function addEvaluate(program: Command): void {
  const command = program
    .command('evaluate')
    .description('measure a trained model on a table, beside a baseline')
    .argument('<model>', MODEL_HELP)
    .argument('<input...>', INPUT_HELP)
    .action(evaluate)
    .optionsGroup('Output:')
    .option('--json', 'print JSON, with every digit')
    .optionsGroup("Model (by default as it was saved; 'keep' cannot be changed):")
    .addOption(handleInvalidOption())
    .addOption(sparkTypesOption());
  addInputFlags(command);
  addExamples(
    command,
    'rformula evaluate model.json test.csv',
    'rformula evaluate spark-model/ events/ --handle-invalid skip --json',
  );
}

async function evaluate(modelPath: string, paths: readonly string[], flags: Flags): Promise<void> {
  const stages = planEvaluation(await loadFitted(modelPath, flags), flags.handleInvalid);
  const evaluation = await withInput(paths, flags, (files, options) =>
    withFileRun(files, options, async (run) => run.evaluate(stages, await run.openForEvaluation(stages))),
  );
  if (!evaluation.metrics) throw new RFormulaError('INVALID_LABEL', evaluationText(evaluation));
  print(flags.json ? JSON.stringify(evaluationData(evaluation), null, 2) : evaluationText(evaluation));
}
