import type { Command } from 'commander';
import { applyModel } from '../apply-model.js';
import { addExamples } from '../flags.js';

/** Adds `rformula predict`, which writes a saved model's predictions for files. */
export function addPredict(program: Command): void {
  const command = program.command('predict').description('score a table with a trained model');
  applyModel(command, 'predictions');
  addExamples(
    command,
    'rformula predict model.json new.csv --keep id -o scores.csv',
    'cat events.jsonl | rformula predict model.json - --to jsonl',
  );
}
