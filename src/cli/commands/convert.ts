import { type Command, Option } from 'commander';
import { type LoadOptions, load, type SaveOptions } from '../../store/files.js';
import {
  addExamples,
  addModelFileFlags,
  MODEL_HELP,
  type ModelFileFlags,
  sparkTypesOption,
  UsageError,
} from '../flags.js';
import { STANDARD_STREAM } from '../inputs.js';
import { saveModel } from '../model-file.js';
import { note } from '../terminal.js';

/** Adds `rformula convert`, which converts a saved model between our JSON file and Spark's folder. */
export function addConvert(program: Command): void {
  const command = program
    .command('convert')
    .description("turn a folder saved by Spark into one JSON file, or a model into Spark's folder")
    .argument('<model>', MODEL_HELP)
    .action(async (path: string, flags: ModelFileFlags & SaveOptions & LoadOptions) => {
      if (flags.format === 'spark' && flags.output === STANDARD_STREAM)
        throw new UsageError('a folder cannot go to standard output');
      const stage = await load(path, { sparkTypes: flags.sparkTypes });
      for (const text of ('notes' in stage && stage.notes) || []) note(text);
      await saveModel(stage, flags, `the ${stage.kind}`, flags.format);
    });
  addModelFileFlags(command);
  command.addOption(new Option('--format <format>', 'what to write').choices(['json', 'spark']).default('json'));
  command.optionsGroup('Model:').addOption(sparkTypesOption());
  addExamples(
    command,
    'rformula convert spark-model/ -o model.json',
    'rformula convert model.json -o spark-model --format spark',
  );
}
