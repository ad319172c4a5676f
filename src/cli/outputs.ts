// The output of `encode`, `transform` and `predict`: its flags, writing it, and the report that follows.
import { type Command, Option } from 'commander';
import { pluralize } from '../errors.js';
import { checkWritable } from '../io/node-output.js';
import { quotePath } from '../io/sources.js';
import { type FormatName, formatOfPath, MATRIX_FORMATS, TABLE_FORMATS } from '../io/write/format-names.js';
import { FORMATS } from '../io/write/formats.js';
import type { RFormula } from '../stages/rformula/estimator.js';
import type { OutputSettings } from '../streaming/batch-writer.js';
import { type FileRunResult, filesToFile } from '../streaming/files-to-file.js';
import type { ModelRun, OutputKind } from '../streaming/model-run.js';
import { VECTORS_OPTIONS } from '../streaming/write-options.js';
import { type InputFlags, toList, UsageError } from './flags.js';
import { STANDARD_STREAM, withInput } from './inputs.js';
import { print, printStatus, writeStdout } from './terminal.js';
import { totalsText } from './totals.js';

/** The parsed values of the flags that `addOutputFlags` adds. */
export interface OutputFlags extends Partial<Pick<OutputSettings, 'vectors' | 'dtype'>> {
  output?: string;
  to?: FormatName;
  overwrite?: boolean;
  keep?: string[];
}

const formatsFor = (outputKind: OutputKind): readonly FormatName[] =>
  outputKind === 'features' ? MATRIX_FORMATS : TABLE_FORMATS;

/** Adds the flags that choose the output's file, format and columns. */
export function addOutputFlags(command: Command, outputKind: OutputKind): void {
  command
    .optionsGroup('Output (with neither -o nor --to, a preview):')
    .option('-o, --output <file>', 'its extension gives the format; - is standard output')
    .addOption(
      new Option('--to <format>', 'the format; without -o, to standard output').choices(formatsFor(outputKind)),
    )
    .option('--keep <columns>', 'input columns to carry through, such as ids, with commas between them', toList)
    .option('--overwrite', 'replace a file that exists');
  if (outputKind === 'predictions') return;
  command
    .addOption(
      new Option(
        '--vectors <layout>',
        'how JSON Lines, Arrow and Parquet hold the features; Spark trains on sparse and spark',
      )
        .choices(VECTORS_OPTIONS)
        .default('auto'),
    )
    .addOption(
      new Option('--dtype <type>', 'the numbers of npy and npz').choices(['float64', 'float32']).default('float64'),
    );
}

/** A command's destination and format. `Output.check` creates it, so mistakes are found before any input is read. */
export class Output {
  private readonly started = performance.now();

  private constructor(
    private readonly flags: OutputFlags,
    private readonly format: FormatName,
    private readonly path: string,
  ) {}

  /** Chooses the format. Throws if the flags conflict with it, or the destination cannot be written. */
  static async check(flags: OutputFlags, outputKind: OutputKind): Promise<Output> {
    const { output: path = STANDARD_STREAM, keep = [], dtype } = flags;
    const format = formatOf(flags, formatsFor(outputKind));
    const isNumpy = format === 'npy' || format === 'npz';
    if (isNumpy && keep.length > 0)
      throw new UsageError(
        `${format} holds only numbers, so it cannot --keep columns. An npz file has each row's number in row_index`,
      );
    if (!isNumpy && dtype === 'float32') throw new UsageError('--dtype float32 is for npy and npz');
    if (path !== STANDARD_STREAM) await checkWritable(path, flags.overwrite ?? false);
    else if (FORMATS[format].isBinary && process.stdout.isTTY)
      throw new UsageError(`${format} is not text. Add -o FILE, or send standard output to a file or a pipe`);
    return new Output(flags, format, path);
  }

  /** Runs the files through a model, or through a formula that is fitted on them first. */
  async write(stage: RFormula | ModelRun, paths: readonly string[], inputFlags: InputFlags): Promise<void> {
    const { format, path, flags } = this;
    const settings = { format, kept: flags.keep ?? [], dtype: flags.dtype ?? 'float64', vectors: flags.vectors };
    const target = path === STANDARD_STREAM ? writeStdout : { path, overwrite: flags.overwrite ?? false };
    const outcome = await withInput(paths, inputFlags, (files, options) =>
      filesToFile(stage, files, target, settings, options),
    );
    const { run, rows, skips, rowsRead, width } = outcome;
    if (format === 'preview') print(this.totalsText(outcome));
    if (skips.total > 0) printStatus(skips.describe(rowsRead));
    const size = run.output === 'features' ? ` of ${pluralize(width, 'feature')}` : '';
    if (path !== STANDARD_STREAM) printStatus(`Wrote ${pluralize(rows, 'row')}${size} to ${quotePath(path)}.`);
  }

  private totalsText({ run, rows, width, stored, skips, readingMs }: FileRunResult): string {
    const isScoring = run.output === 'predictions';
    const seconds = (ms: number): string => `${(ms / 1000).toFixed(2)} s`;
    return totalsText({
      rows,
      ...(skips.total > 0 && { 'rows skipped': skips.total }),
      ...(!isScoring && { features: width, 'stored values': stored }),
      reading: seconds(readingMs),
      [isScoring ? 'scoring' : 'encoding']: seconds(performance.now() - this.started - readingMs),
    });
  }
}

/** Chooses the format from `--to`, or else from `--output`. With neither flag, the output is a preview. */
function formatOf({ output, to }: OutputFlags, choices: readonly FormatName[]): FormatName {
  // An Arrow file is read from its footer, which a pipe cannot seek to, so standard output gets an Arrow stream.
  if (to) return to === 'arrow' && (output ?? STANDARD_STREAM) === STANDARD_STREAM ? 'arrows' : to;
  if (output === undefined) return 'preview';
  if (output === STANDARD_STREAM) return 'csv';
  const format = formatOfPath(output, choices);
  if (format) return format;
  throw new UsageError(
    `the extension of ${quotePath(output)} names no format. Use one of ${choices.join(', ')}, or add --to`,
  );
}
