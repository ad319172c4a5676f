// The code shared by `transform` and `predict`, the two commands that run a saved model over files.
import type { Command } from 'commander';
import type { HandleInvalid } from '../fit/spec.js';
import { quotePath } from '../io/sources.js';
import { load } from '../store/files.js';
import { partsOfModel } from '../streaming/model-parts.js';
import { addInputFlags, handleInvalidOption, INPUT_HELP, type InputFlags, MODEL_HELP, UsageError } from './flags.js';
import { addOutputFlags, Output, type OutputFlags, type OutputKind } from './outputs.js';

type Flags = InputFlags & OutputFlags & { handleInvalid?: HandleInvalid };

/** Gives a command the arguments, flags and action with which it runs a saved model over files. */
export function applyModel(command: Command, outputKind: OutputKind): void {
  command
    .argument('<model>', MODEL_HELP)
    .argument('<input...>', INPUT_HELP)
    .action((model: string, paths: string[], flags: Flags) => run(model, paths, flags, outputKind));
  addOutputFlags(command, outputKind);
  command
    .optionsGroup("Model (by default as it was saved; 'keep' cannot be changed):")
    .addOption(handleInvalidOption());
  addInputFlags(command);
}

async function run(modelPath: string, paths: readonly string[], flags: Flags, outputKind: OutputKind): Promise<void> {
  const output = await Output.check(flags, outputKind);
  const loaded = await load(modelPath);
  if (!('transform' in loaded))
    throw new UsageError(`${quotePath(modelPath)} holds a ${loaded.kind} that has not been fitted`);
  const { formula: saved, predictor } = partsOfModel(loaded, quotePath(modelPath));
  const formula = flags.handleInvalid ? saved.copy({ handleInvalid: flags.handleInvalid }) : saved;
  const predicts = outputKind === 'predictions';
  if (predicts && !predictor)
    throw new UsageError(
      `${quotePath(modelPath)} holds only a formula, which predicts nothing. Use "transform" for its features, or "train" for a classifier`,
    );
  await output.write({ formula, predictor: predicts ? predictor : undefined }, paths, flags);
}
