// The flags that several commands share.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { LEVEL_ORDERS } from '../columns/tally.js';
import type { Rule } from '../encode/options.js';
import { HANDLE_INVALID_MODES } from '../fit/spec.js';
import { READ_FORMATS, READ_RULES, type ReadOptions, TEXT_TYPES } from '../io/read-options.js';
import { RFormula } from '../stages/rformula/estimator.js';
import type { RFormulaParams } from '../stages/rformula/params.js';
import { THREADS } from '../streaming/write-options.js';

export type FormulaFlags = Partial<Omit<RFormulaParams, 'formula'>>;
export type InputFlags = Omit<ReadOptions, 'columns' | 'onNote'> & { threads?: number };

/** A parser for commander that holds a flag to the library's own rule. */
export function checked<T>({ expected, accepts }: Rule, parse: (text: string) => T): (text: string) => T {
  return (text) => {
    if (accepts(parse(text))) return parse(text);
    throw new InvalidArgumentError(`It must be ${expected}.`);
  };
}

export function toNumber(text: string): number {
  return text.trim() === '' ? Number.NaN : Number(text);
}

/** Items with commas between them, in quotes if they hold one. The flag can be repeated. */
export function toList(text: string, earlier: readonly string[] = []): string[] {
  const items = [...text.matchAll(/(?<=^|,)\s*(?:"((?:[^"]|"")*)"\s*(?=,|$)|([^,]*))/g)];
  return [...earlier, ...items.map(([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare.trim())];
}

function toTypes(text: string, earlier: ReadOptions['types']): ReadOptions['types'] {
  const types = {
    ...earlier,
    ...Object.fromEntries(toList(text).map((item) => /^(.*)=(\w+)$/s.exec(item)?.slice(1) ?? [item, ''])),
  };
  if (READ_RULES.types.accepts(types)) return types;
  throw new InvalidArgumentError(`Write COLUMN=TYPE, where the type is one of ${TEXT_TYPES.join(', ')}.`);
}

export function handleInvalidOption(modes: readonly string[] = HANDLE_INVALID_MODES): Option {
  return new Option('--handle-invalid <mode>', 'what a null, a NaN or an unseen level does').choices(modes);
}

/** The params of `RFormula`, in kebab case. */
export function addFormulaFlags(command: Command): void {
  command
    .optionsGroup('Formula:')
    .addOption(handleInvalidOption().default('error'))
    .addOption(
      new Option('--string-indexer-order-type <order>', 'the order of levels; the last is dropped')
        .choices(LEVEL_ORDERS)
        .default('frequencyDesc'),
    )
    .addOption(
      new Option('--dialect <name>', 'whose rules order the terms and code the levels')
        .choices(['spark', 'r'])
        .default('spark'),
    )
    .option('--force-index-label', 'index a numeric or boolean response as a string one is')
    .option('--features-col <name>', 'the name of the features', 'features')
    .option('--label-col <name>', 'the name of the label', 'label');
}

export function formulaFrom(formula: string, flags: FormulaFlags): RFormula {
  const { handleInvalid, stringIndexerOrderType, forceIndexLabel, featuresCol, labelCol, dialect } = flags;
  return new RFormula({
    formula,
    handleInvalid,
    stringIndexerOrderType,
    forceIndexLabel,
    featuresCol,
    labelCol,
    dialect,
  });
}

export const MODEL_HELP = 'a saved model: a JSON file, or a folder saved by Spark';
export const INPUT_HELP = 'Parquet, Arrow, CSV, JSON or libsvm files, folders of them, or - for standard input';

export function addInputFlags(
  command: Command,
  threadsByDefault = 'one a core for large input, as far as 500 MB allows',
): void {
  command
    .optionsGroup('Input (found from the content unless set):')
    .addOption(new Option('--format <format>', 'the format of the input').choices(READ_FORMATS))
    .option(
      '--delimiter <character>',
      'between the cells of a CSV file; "tab" for a tab',
      checked(READ_RULES.delimiter, (text) => (['tab', '\\t'].includes(text) ? '\t' : text)),
    )
    .addOption(new Option('--decimal <mark>', 'the decimal mark').choices(['.', ',']))
    .option('--encoding <name>', 'such as utf-8, windows-1252 or shift_jis', checked(READ_RULES.encoding, String))
    .option('--null-values <texts>', 'further texts that mean a missing value, with commas between them', toList)
    .option('--types <column=type>', `read columns as ${TEXT_TYPES.join(', ')}; such as zip=string,age=number`, toTypes)
    .option('--no-header', 'a CSV file has no header, and its columns are _c0, _c1, ...')
    .option('--skip-lines <count>', 'the lines above the table in a CSV file', checked(READ_RULES.skipLines, toNumber))
    .option(
      '--num-features <count>',
      'the width of the vectors in a libsvm file',
      checked(READ_RULES.numFeatures, toNumber),
    )
    .optionsGroup('Options:')
    .option(
      '--threads <count>',
      `how many threads do the work (default: ${threadsByDefault})`,
      checked(THREADS, toNumber),
    );
}

export interface ModelFileFlags {
  output: string;
  overwrite?: boolean;
}

export function addModelFileFlags(command: Command): void {
  command
    .optionsGroup('Output:')
    .requiredOption('-o, --output <model>', 'the file to save the model in, or - for standard output')
    .option('--overwrite', 'replace a file that exists');
}

export function addExamples(command: Command, ...examples: readonly string[]): void {
  command.addHelpText('after', `\nExamples:\n${examples.map((example) => `  ${example}`).join('\n')}`);
}

/** Wrong usage that commander cannot see. It exits with status 2. */
export class UsageError extends Error {}
