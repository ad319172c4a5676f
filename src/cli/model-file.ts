// Saves the model of `fit`, `train` or `convert` where `--output` says.
import { checkWritable } from '../io/node-output.js';
import { quotePath } from '../io/sources.js';
import type { Stage } from '../ml/stage.js';
import { type SaveOptions, save } from '../store/files.js';
import type { ModelFileFlags } from './flags.js';
import { STANDARD_STREAM } from './inputs.js';
import { print, printStatus } from './terminal.js';

/** Throws if the model could not be saved. Commands call it first, so that a long fit is not wasted. */
export async function checkModelFile({ output, overwrite = false }: ModelFileFlags): Promise<void> {
  if (output !== STANDARD_STREAM) await checkWritable(output, overwrite);
}

/** Saves the stage and reports it as `description`, or prints its JSON if the output is standard output. */
export async function saveModel(
  stage: Stage,
  { output, overwrite }: ModelFileFlags,
  description: string,
  format?: SaveOptions['format'],
): Promise<void> {
  if (output === STANDARD_STREAM) return print(JSON.stringify(stage));
  await save(stage, output, { overwrite, format });
  printStatus(`Saved ${description} to ${quotePath(output)}.`);
}
