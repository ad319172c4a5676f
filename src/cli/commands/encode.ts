import type { Command } from 'commander';
import {
  addExamples,
  addFormulaFlags,
  addInputFlags,
  type FormulaFlags,
  formulaFrom,
  INPUT_HELP,
  type InputFlags,
} from '../flags.js';
import { addOutputFlags, Output, type OutputFlags } from '../outputs.js';

/** Adds `rformula encode`, which fits a formula to files and writes their features. */
export function addEncode(program: Command): void {
  const command = program
    .command('encode')
    .description('fit a formula to a table, and encode its rows')
    .argument('<formula>', "such as 'y ~ a * b'")
    .argument('<input...>', INPUT_HELP)
    .action(encode);
  addOutputFlags(command, 'features');
  addFormulaFlags(command);
  addInputFlags(command);
  addExamples(
    command,
    "rformula encode 'delay ~ distance * origin' flights.parquet",
    "rformula encode 'price ~ . - id' houses.csv --keep id --handle-invalid skip -o houses.parquet",
    "cat clicks.jsonl | rformula encode 'clicked ~ country * hour' - --to libsvm",
  );
}

async function encode(formula: string, paths: string[], flags: FormulaFlags & InputFlags & OutputFlags): Promise<void> {
  const output = await Output.check(flags, 'features');
  await output.write(formulaFrom(formula, flags), paths, flags);
}
