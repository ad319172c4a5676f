// The complete job behind `transformFile` and the commands `encode`, `transform` and `predict`.
import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { SourceFile } from '../io/host.js';
import { followLinks } from '../io/output-path.js';
import type { Target } from '../io/write/node-sinks.js';
import type { RFormula } from '../stages/rformula/estimator.js';
import type { OutputSettings } from './batch-writer.js';
import type { WriteTotals } from './convert-pass.js';
import { type RunOptions, withFileRun } from './file-run.js';
import type { ModelRun } from './model-run.js';

/** The totals of a finished run, with the stages that it fitted or was given. */
export interface FileRunResult extends WriteTotals {
  readonly run: ModelRun;
  readonly rowsRead: number;
  readonly readingMs: number;
}

/** Runs the files through a model, and writes the result to `target`. An RFormula is first fitted to the files. */
export async function filesToFile(
  stage: RFormula | ModelRun,
  files: readonly SourceFile[],
  target: Target,
  { kept, ...settings }: OutputSettings,
  options: RunOptions,
): Promise<FileRunResult> {
  const keepsTypes = ['jsonl', 'arrow', 'arrows', 'parquet'].includes(settings.format);
  const temporaryFolder = await temporaryFolderFor(target);
  return withFileRun(files, { ...options, keepsTypes, temporaryFolder }, async (job) => {
    // Only all of a text stream shows the type of a kept column. Nobody can read these files before their end anyway.
    const hasFooter = settings.format === 'parquet' || (settings.format === 'arrow' && typeof target !== 'function');
    if (kept.length > 0 && hasFooter) await job.copyStreams();
    const input = await ('fit' in stage ? job.openForFormula(stage, kept) : job.openForModel(stage, kept));
    const run: ModelRun = 'fit' in stage ? { stages: [await job.fit(stage, input, true)], output: 'features' } : stage;
    const written = await job.write(run, input, settings, target);
    return { ...written, run, rowsRead: job.rowsRead, readingMs: job.readingMs };
  });
}

/**
 * Chooses the output's own folder for temporary files. It must have space for data of this size, whereas the system's
 * temporary folder is often small or held in memory. Returns undefined if the output is not a regular file.
 */
export async function temporaryFolderFor(target: Target): Promise<string | undefined> {
  if (typeof target === 'function') return undefined;
  const { target: path, fd } = await followLinks(target.path);
  const old = await stat(target.path).catch(() => undefined);
  return fd !== undefined || (old && !old.isFile()) ? undefined : dirname(path);
}
