// The code shared by `transform` and `predict`, the two commands that run a saved model over files.
import type { Command } from 'commander';
import type { HandleInvalid } from '../fit/spec.js';
import { quotePath } from '../io/sources.js';
import { flatStages, type Model } from '../ml/stage.js';
import { type LoadOptions, load } from '../store/files.js';
import type { OutputKind } from '../streaming/model-run.js';
import { planRun, withHandleInvalid } from '../streaming/model-run.js';
import {
  addInputFlags,
  handleInvalidOption,
  INPUT_HELP,
  type InputFlags,
  MODEL_HELP,
  sparkTypesOption,
  UsageError,
} from './flags.js';
import { addOutputFlags, Output, type OutputFlags } from './outputs.js';

type Flags = InputFlags & OutputFlags & LoadOptions & { handleInvalid?: HandleInvalid };

/** Gives a command the arguments, flags and action with which it runs a saved model over files. */
export function applyModel(command: Command, outputKind: OutputKind): void {
  command
    .argument('<model>', MODEL_HELP)
    .argument('<input...>', INPUT_HELP)
    .action((model: string, paths: string[], flags: Flags) => run(model, paths, flags, outputKind));
  addOutputFlags(command, outputKind);
  command
    .optionsGroup("Model (by default as it was saved; 'keep' cannot be changed):")
    .addOption(handleInvalidOption())
    .addOption(sparkTypesOption());
  addInputFlags(command);
}

/** Loads a saved model. It throws if the file holds an estimator. */
export async function loadFitted(path: string, { sparkTypes }: LoadOptions): Promise<Model> {
  const loaded = await load(path, { sparkTypes });
  if ('transform' in loaded) return loaded;
  throw new UsageError(`${quotePath(path)} holds a ${loaded.kind} that has not been fitted`);
}

async function run(modelPath: string, paths: readonly string[], flags: Flags, outputKind: OutputKind): Promise<void> {
  const output = await Output.check(flags, outputKind);
  const loaded = await loadFitted(modelPath, flags);
  const isOnlyFormula =
    flatStages(loaded)
      .map(({ kind }) => kind)
      .join() === 'RFormulaModel';
  if (outputKind === 'predictions' && isOnlyFormula)
    throw new UsageError(
      `${quotePath(modelPath)} holds only a formula, which predicts nothing. Use "transform" for its features, or "train" for a classifier`,
    );
  const { handleInvalid } = flags;
  const stages = planRun(loaded, outputKind, quotePath(modelPath)).stages.map((stage) =>
    handleInvalid ? withHandleInvalid(stage, handleInvalid) : stage,
  );
  await output.write({ stages, output: outputKind }, paths, flags);
}
