import type { Command } from 'commander';
import { summarize } from '../../stages/summarize.js';
import { load } from '../../store/files.js';
import { addExamples, MODEL_HELP } from '../flags.js';
import { print } from '../terminal.js';

/** Adds `rformula summary`, which prints a saved model's terms and weights. */
export function addSummary(program: Command): void {
  const command = program
    .command('summary')
    .description("show a saved model's terms and weights")
    .argument('<model>', MODEL_HELP)
    .option('--json', 'print JSON, with every level and weight')
    .action(async (path: string, { json }: { json?: boolean }) => {
      const { data, text } = summarize(await load(path));
      print(json ? JSON.stringify(data, null, 2) : text);
    });
  addExamples(command, 'rformula summary model.json', 'rformula summary model.json --json');
}
