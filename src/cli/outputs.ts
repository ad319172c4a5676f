// The flags that choose an output, and what a command says once it is written.
import { type Command, Option } from 'commander';
import { counted } from '../errors.js';
import { checkWritable } from '../io/node-output.js';
import { quotePath } from '../io/sources.js';
import { type FormatName, formatOfPath, MATRIX_FORMATS, TABLE_FORMATS } from '../io/write/format-names.js';
import { FORMATS } from '../io/write/formats.js';
import type { Stage } from '../ml/stage.js';
import type { RFormula } from '../stages/rformula/estimator.js';
import { type SaveOptions, save } from '../store/files.js';
import type { Conversion } from '../streaming/converter.js';
import { filesToFile, type Outcome } from '../streaming/files-to-file.js';
import type { ModelParts } from '../streaming/model-parts.js';
import { type InputFlags, type ModelFileFlags, toList, UsageError } from './flags.js';
import { STANDARD_STREAM, withInput } from './inputs.js';
import { print, say, writeOut } from './terminal.js';
import { totalsText } from './totals.js';

export interface OutputFlags extends Partial<Pick<Conversion, 'vectors' | 'dtype'>> {
  output?: string;
  to?: FormatName;
  overwrite?: boolean;
  keep?: string[];
}

export type Contents = 'features' | 'predictions';
const formatsFor = (contents: Contents): readonly FormatName[] =>
  contents === 'features' ? MATRIX_FORMATS : TABLE_FORMATS;

export function addOutputFlags(command: Command, contents: Contents): void {
  command
    .optionsGroup('Output (with neither -o nor --to, a preview):')
    .option('-o, --output <file>', 'its extension gives the format; - is standard output')
    .addOption(new Option('--to <format>', 'the format; without -o, to standard output').choices(formatsFor(contents)))
    .option('--keep <columns>', 'input columns to carry through, such as ids, with commas between them', toList)
    .option('--overwrite', 'replace a file that exists');
  if (contents === 'predictions') return;
  command
    .addOption(
      new Option('--vectors <layout>', 'how JSON Lines, Arrow and Parquet hold the features')
        .choices(['auto', 'dense', 'sparse'])
        .default('auto'),
    )
    .addOption(
      new Option('--dtype <type>', 'the numbers of npy and npz').choices(['float64', 'float32']).default('float64'),
    );
}

/** An output that has been checked, before any work is spent on it. */
export class Output {
  private readonly started = performance.now();

  private constructor(
    private readonly flags: OutputFlags,
    private readonly format: FormatName,
    private readonly path: string,
  ) {}

  static async check(flags: OutputFlags, contents: Contents): Promise<Output> {
    const { output: path = STANDARD_STREAM, keep = [], dtype } = flags;
    const format = formatOf(flags, formatsFor(contents));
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
  async write(stage: RFormula | ModelParts, paths: readonly string[], inputFlags: InputFlags): Promise<void> {
    const { format, path, flags } = this;
    const conversion = { format, kept: flags.keep ?? [], dtype: flags.dtype ?? 'float64', vectors: flags.vectors };
    const target = path === STANDARD_STREAM ? writeOut : { path, overwrite: flags.overwrite ?? false };
    const outcome = await withInput(paths, inputFlags, (files, options) =>
      filesToFile(stage, files, target, conversion, options),
    );
    const { model, rows, skips, rowsRead } = outcome;
    if (format === 'preview') print(this.totalsText(outcome));
    if (skips.total > 0) say(skips.describe(rowsRead));
    const width = model.predictor ? '' : ` of ${counted(model.formula.numFeatures, 'feature')}`;
    if (path !== STANDARD_STREAM) say(`Wrote ${counted(rows, 'row')}${width} to ${quotePath(path)}.`);
  }

  private totalsText({ model: { formula, predictor }, rows, stored, skips, readingMs }: Outcome): string {
    const seconds = (ms: number): string => `${(ms / 1000).toFixed(2)} s`;
    return totalsText({
      rows,
      ...(skips.total > 0 && { 'rows skipped': skips.total }),
      ...(!predictor && { features: formula.numFeatures, 'stored values': stored }),
      reading: seconds(readingMs),
      [predictor ? 'scoring' : 'encoding']: seconds(performance.now() - this.started - readingMs),
    });
  }
}

function formatOf({ output, to }: OutputFlags, choices: readonly FormatName[]): FormatName {
  // A reader at the end of a pipe cannot look for a footer.
  if (to) return to === 'arrow' && (output ?? STANDARD_STREAM) === STANDARD_STREAM ? 'arrows' : to;
  if (output === undefined) return 'preview';
  if (output === STANDARD_STREAM) return 'csv';
  const format = formatOfPath(output, choices);
  if (format) return format;
  throw new UsageError(
    `the extension of ${quotePath(output)} names no format. Use one of ${choices.join(', ')}, or add --to`,
  );
}

export async function checkModelFile({ output, overwrite = false }: ModelFileFlags): Promise<void> {
  if (output !== STANDARD_STREAM) await checkWritable(output, overwrite);
}

export async function saveModel(
  stage: Stage,
  { output, overwrite }: ModelFileFlags,
  description: string,
  format?: SaveOptions['format'],
): Promise<void> {
  if (output === STANDARD_STREAM) return print(JSON.stringify(stage));
  await save(stage, output, { overwrite, format });
  say(`Saved ${description} to ${quotePath(output)}.`);
}
