import type { Command } from 'commander';
import { pluralize } from '../../errors.js';
import {
  addExamples,
  addFormulaFlags,
  addInputFlags,
  addModelFileFlags,
  type FormulaFlags,
  INPUT_HELP,
  type InputFlags,
  type ModelFileFlags,
} from '../flags.js';
import { fitFiles } from '../inputs.js';
import { checkModelFile, saveModel } from '../model-file.js';

/** Adds `rformula fit`, which fits a formula to files and saves the model. */
export function addFit(program: Command): void {
  const command = program
    .command('fit')
    .description("learn a formula's terms and levels, and save them as a model")
    .argument('<formula>', "such as 'y ~ a * b'")
    .argument('<input...>', INPUT_HELP)
    .action(fitAndSave);
  addModelFileFlags(command);
  addFormulaFlags(command);
  addInputFlags(command);
  addExamples(
    command,
    "rformula fit 'clicked ~ country * hour' train.csv -o model.json",
    "rformula fit 'y ~ .' parts/ --handle-invalid keep -o model.json",
  );
}

async function fitAndSave(
  formula: string,
  paths: string[],
  flags: FormulaFlags & InputFlags & ModelFileFlags,
): Promise<void> {
  await checkModelFile(flags);
  const { model, rows } = await fitFiles(formula, paths, flags);
  const description = `a formula of ${pluralize(model.numFeatures, 'feature')}, fitted on ${pluralize(rows, 'row')},`;
  await saveModel(model, flags, description);
}
