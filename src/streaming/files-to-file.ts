// The whole job, which `transformFile` and the commands `encode`, `transform` and `predict` all are.
import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { SourceFile } from '../io/host.js';
import type { Target } from '../io/write/node-sinks.js';
import type { RFormula } from '../stages/rformula/estimator.js';
import type { Written } from './convert-pass.js';
import type { Conversion } from './converter.js';
import { type RunOptions, withFileRun } from './file-run.js';
import type { ModelParts } from './model-parts.js';

export interface Outcome extends Written {
  readonly model: ModelParts;
  readonly rowsRead: number;
  readonly readingMs: number;
}

/** A formula is fitted on the files first. */
export async function filesToFile(
  stage: RFormula | ModelParts,
  files: readonly SourceFile[],
  target: Target,
  { kept, ...conversion }: Conversion,
  options: RunOptions,
): Promise<Outcome> {
  return withFileRun(files, { ...options, temporaryFolder: await temporaryFolderFor(target) }, async (run) => {
    const input = await ('fit' in stage ? run.openForFormula(stage, kept) : run.openForModel(stage, kept));
    const model = 'fit' in stage ? { formula: await run.fit(stage, input, true), predictor: undefined } : stage;
    const written = await run.write(model, input, conversion, target);
    return { ...written, model, rowsRead: run.rowsRead, readingMs: run.readingMs };
  });
}

/** The output's own folder, which must have room for data of this size, where the system's is often small or in memory. */
export async function temporaryFolderFor(target: Target): Promise<string | undefined> {
  if (typeof target === 'function') return undefined;
  const old = await stat(target.path).catch(() => undefined);
  return old && !old.isFile() ? undefined : dirname(target.path);
}
