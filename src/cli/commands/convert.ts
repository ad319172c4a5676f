import { type Command, Option } from 'commander';
import { load, type SaveOptions } from '../../store/files.js';
import { addExamples, addModelFileFlags, MODEL_HELP, type ModelFileFlags, UsageError } from '../flags.js';
import { STANDARD_STREAM } from '../inputs.js';
import { saveModel } from '../model-file.js';

/** Adds `rformula convert`, which converts a saved model between our JSON file and Spark's folder. */
export function addConvert(program: Command): void {
  const command = program
    .command('convert')
    .description("turn a folder saved by Spark into one JSON file, or a model into Spark's folder")
    .argument('<model>', MODEL_HELP)
    .action(async (path: string, flags: ModelFileFlags & SaveOptions) => {
      if (flags.format === 'spark' && flags.output === STANDARD_STREAM)
        throw new UsageError('a folder cannot go to standard output');
      const stage = await load(path);
      await saveModel(stage, flags, `the ${stage.kind}`, flags.format);
    });
  addModelFileFlags(command);
  command.addOption(new Option('--format <format>', 'what to write').choices(['json', 'spark']).default('json'));
  addExamples(
    command,
    'rformula convert spark-model/ -o model.json',
    'rformula convert model.json -o spark-model --format spark',
  );
}
