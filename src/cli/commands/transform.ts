import type { Command } from 'commander';
import { applyModel } from '../apply-model.js';
import { addExamples } from '../flags.js';

/** Adds `rformula transform`, which encodes files with a saved model's formula. */
export function addTransform(program: Command): void {
  const command = program.command('transform').description("encode a table with a saved model's formula");
  applyModel(command, 'features');
  addExamples(
    command,
    'rformula transform model.json test.csv -o test.npz',
    'rformula transform model.json new.parquet --keep id --handle-invalid skip --to csv',
  );
}
