// The flags that several commands share, and the parsers of their values.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { LEVEL_ORDERS } from '../columns/tally.js';
import type { Rule } from '../encode/option-rules.js';
import { HANDLE_INVALID_MODES } from '../fit/spec.js';
import { READ_FORMATS, READ_RULES, type ReadOptions, TEXT_TYPES } from '../io/read-options.js';
import { SPARK_TYPES } from '../ml/spark-types.js';
import { RFormula } from '../stages/rformula/estimator.js';
import type { RFormulaParams } from '../stages/rformula/params.js';
import { THREADS } from '../streaming/write-options.js';

/** The parsed values of the flags that `addFormulaFlags` adds. */
export type FormulaFlags = Partial<Omit<RFormulaParams, 'formula'>>;
/** The parsed values of the flags that `addInputFlags` adds. */
export type InputFlags = Omit<ReadOptions, 'columns' | 'onNote'> & { threads?: number };

/** Makes a commander parser that parses a flag's text, and checks the value with the library's rule for the option. */
export function flagParser<T>({ expected, accepts }: Rule, parse: (text: string) => T): (text: string) => T {
  return (text) => {
    if (accepts(parse(text))) return parse(text);
    throw new InvalidArgumentError(`It must be ${expected}.`);
  };
}

/** Parses a number. Unlike `Number`, it gives NaN for blank text. */
export function toNumber(text: string): number {
  return text.trim() === '' ? Number.NaN : Number(text);
}

/**
 * Parses a comma-separated list, in which an item with a comma is written in double quotes.
 * @param earlier holds the items from earlier uses of the same flag.
 */
export function toList(text: string, earlier: readonly string[] = []): string[] {
  const items = [...text.matchAll(/(?<=^|,)\s*(?:"((?:[^"]|"")*)"\s*(?=,|$)|([^,]*))/g)];
  return [...earlier, ...items.map(([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare.trim())];
}

/** Makes the parser of a flag such as `--types zip=string,age=number`, which merges it with earlier uses of the flag. */
function typesParser(choices: readonly string[]): (text: string, earlier?: object) => object {
  return (text, earlier) => {
    const pairs = toList(text).map((item) => /^(.*)=(\w+)$/s.exec(item)?.slice(1) ?? [item, '']);
    if (pairs.every(([, type]) => choices.includes(type))) return { ...earlier, ...Object.fromEntries(pairs) };
    throw new InvalidArgumentError(`Write COLUMN=TYPE, where the type is one of ${choices.join(', ')}.`);
  };
}

/** Makes the `--spark-types` flag, for a command that loads a model. */
export function sparkTypesOption(): Option {
  const help = `the types that columns had in Spark, of ${SPARK_TYPES.join(', ')}; such as age=integer`;
  return new Option('--spark-types <column=type>', help).argParser(typesParser(SPARK_TYPES));
}

/** Makes the `--handle-invalid` flag, without a default. */
export function handleInvalidOption(modes: readonly string[] = HANDLE_INVALID_MODES): Option {
  return new Option('--handle-invalid <mode>', 'what a null, a NaN or an unseen level does').choices(modes);
}

/** Adds a flag for each param of `RFormula`. */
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
    .option('--dictionary-as-factor', 'in dialect r, keep the declared levels of Categorical, Enum and factor columns')
    .option('--force-index-label', 'index a numeric or boolean response as a string one is')
    .option('--features-col <name>', 'the name of the features', 'features')
    .option('--label-col <name>', 'the name of the label', 'label');
}

/** Makes an `RFormula` from the formula's text and the flags. */
export function formulaFrom(formula: string, flags: FormulaFlags): RFormula {
  const { handleInvalid, stringIndexerOrderType, forceIndexLabel, featuresCol, labelCol, dialect, dictionaryAsFactor } =
    flags;
  return new RFormula({
    formula,
    handleInvalid,
    stringIndexerOrderType,
    forceIndexLabel,
    featuresCol,
    labelCol,
    dialect,
    dictionaryAsFactor,
  });
}

/** The help for a `<model>` argument. */
export const MODEL_HELP = 'a saved model: a JSON file, or a folder saved by Spark';
/** The help for an `<input...>` argument. */
export const INPUT_HELP =
  'Parquet, Arrow, Excel, CSV, JSON or libsvm files, folders or globs of them, or - for standard input';

/** Adds the flags that say how to read the input, and `--threads`, whose help names `threadsByDefault`. */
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
      flagParser(READ_RULES.delimiter, (text) => (['tab', '\\t'].includes(text) ? '\t' : text)),
    )
    .addOption(new Option('--decimal <mark>', 'the decimal mark').choices(['.', ',']))
    .option('--encoding <name>', 'such as utf-8, windows-1252 or shift_jis', flagParser(READ_RULES.encoding, String))
    .option('--null-values <texts>', 'further texts that mean a missing value, with commas between them', toList)
    .option(
      '--types <column=type>',
      `read columns as ${TEXT_TYPES.join(', ')}; such as zip=string,age=number`,
      typesParser(TEXT_TYPES),
    )
    .option('--no-header', 'a CSV file has no header, and its columns are _c0, _c1, ...')
    .option(
      '--skip-lines <count>',
      'the lines above the table in a CSV file',
      flagParser(READ_RULES.skipLines, toNumber),
    )
    .option('--short-rows', 'a row of a CSV file may lack its last cells, which are then missing')
    .option('--sheet <name>', 'the sheet of an Excel workbook, by its name or its position from 1')
    .option(
      '--num-features <count>',
      'the width of the vectors in a libsvm file',
      flagParser(READ_RULES.numFeatures, toNumber),
    )
    .optionsGroup('Options:')
    .option(
      '--threads <count>',
      `how many threads do the work (default: ${threadsByDefault})`,
      flagParser(THREADS, toNumber),
    );
}

/** The parsed values of the flags that `addModelFileFlags` adds. */
export interface ModelFileFlags {
  output: string;
  overwrite?: boolean;
}

/** Adds `--output` and `--overwrite`, for a command that saves a model. */
export function addModelFileFlags(command: Command): void {
  command
    .optionsGroup('Output:')
    .requiredOption('-o, --output <model>', 'the file to save the model in, or - for standard output')
    .option('--overwrite', 'replace a file that exists');
}

/** Appends example command lines to a command's help. */
export function addExamples(command: Command, ...examples: readonly string[]): void {
  command.addHelpText('after', `\nExamples:\n${examples.map((example) => `  ${example}`).join('\n')}`);
}

/** A usage mistake that commander cannot detect itself. The process exits with status 2. */
export class UsageError extends Error {}
