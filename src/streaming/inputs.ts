// Opens input files as one table, and selects only the columns that a formula or a model needs.
import { describeField } from '../columns/arrow-types.js';
import type { ColumnInfo } from '../columns/column.js';
import { quote } from '../errors.js';
import { factorsOf, KnownColumns } from '../fit/known-columns.js';
import { parseFormula } from '../formula/parse.js';
import { namesIn, namesWithin } from '../formula/tree.js';
import type { ReadContext } from '../io/format.js';
import type { SourceFile } from '../io/host.js';
import { wantsAnyOf } from '../io/read.js';
import type { TextType } from '../io/read-options.js';
import { FileTable, type Selection, type TypeHints } from '../io/table.js';
import { chainedColumnUse, FROM_TEXT_KEY } from '../ml/column-use.js';
import type { RFormula } from '../stages/rformula/estimator.js';
import type { ModelRun } from './model-run.js';

/** The files to open, and how to read them. */
export interface InputFiles {
  readonly files: readonly SourceFile[];
  readonly reading: Omit<ReadContext, 'wants'>;
  /** If given, the table has only these columns. */
  readonly columns?: readonly string[];
}

/** The opened files, and the columns to read from them. */
export interface Input {
  readonly table: FileTable;
  /** The columns of the formula or the model, and the kept ones. */
  readonly selection: Selection;
  /** For some columns, the type to read text as, or 'carried' if the column is not encoded. */
  readonly hints: TypeHints;
  /** The columns to copy to the output, spelled as in the files, in the order in which the user listed them. */
  readonly kept: readonly string[];
}

/**
 * Opens the files as one table.
 * @param names lists the columns that may be needed, or is undefined if any may be.
 * @param stringColumns lists the columns that are already known to be needed as strings.
 */
async function openTable(
  { files, reading, columns }: InputFiles,
  names: readonly string[] | undefined,
  stringColumns: readonly string[] = [],
): Promise<FileTable> {
  const declaredStrings = Object.entries(reading.types ?? {}).flatMap(([name, type]) =>
    type === 'string' ? name : [],
  );
  const wantsText = wantsAnyOf([...declaredStrings, ...stringColumns]);
  const table = await FileTable.open(files, { ...reading, wants: wantsAnyOf(names ?? columns), wantsText });
  return columns ? table.only(columns) : table;
}

/**
 * Opens the files, and selects the columns that the formula uses and those in `keep`. The formula is resolved on the
 * column names before any type is inferred, so a column that it removes causes no note and no error.
 */
export async function inputForFormula(
  input: InputFiles,
  estimator: RFormula,
  keep: readonly string[] = [],
): Promise<Input> {
  const formula = parseFormula(estimator.getFormula());
  // This throws for an invalid function call before any file is read.
  estimator.variables(new KnownColumns(), true);
  const { names, hasDot } = namesIn(formula);
  const table = await openTable(input, hasDot ? undefined : [...names, ...keep]);
  const kept = keptColumns(table, keep);
  const mentioned = names.flatMap((name) => table.finder.find(name) ?? []);
  const candidates = hasDot ? table.defaultNames([...mentioned, ...kept]) : table.names;
  const asNumbers = (name: string): ColumnInfo => ({ name, type: table.isHidden(name) ? 'null' : 'number', holds: '' });
  const resolved = new KnownColumns(candidates.map(asNumbers)).resolve(formula, estimator.getDialect());
  const { response, offsets, unused } = resolved;
  const guards = unused.filter(({ call }) => call || estimator.getHandleInvalid() === 'skip');
  const used = new Set(
    [...factorsOf(resolved), ...(response ? [response] : []), ...offsets, ...guards].flatMap(({ call, column }) =>
      call ? namesWithin(call).flatMap(({ name }) => table.finder.find(name) ?? []) : column,
    ),
  );
  const hints = new Map(
    [...mentioned, ...kept].filter((name) => !used.has(name)).map((name) => [name, 'carried'] as const),
  );
  const selection = await table.select([...used, ...hints.keys()], hints);
  for (const field of selection.schema.fields) {
    const { name, type, holds } = describeField(field);
    // The readers of text formats have already given their own note about such a column.
    const isNoted = field.metadata.size > 0 && !holds.startsWith('values');
    if (['other', 'date', 'null'].includes(type) && used.has(name) && !mentioned.includes(name) && !isNoted) {
      input.reading.note(`Column ${quote(name)} holds ${holds}, so "." leaves it out.`);
    }
  }
  return { table, selection, hints, kept };
}

/**
 * Opens the files, and selects the columns that the model uses and those in `keep`. Text is parsed as the types that
 * the model was fitted with. For features, the response is selected too if the files have it.
 */
export async function inputForModel(
  input: InputFiles,
  { stages, output }: ModelRun,
  keep: readonly string[] = [],
): Promise<Input> {
  const all = chainedColumnUse(stages.map((stage) => stage.columnUse)).reads;
  const reads = output === 'features' ? all : all.filter(({ isOptional }) => !isOptional);
  // A libsvm file does not state the length of its vectors, which are in the column "features".
  const width = reads.find(({ name, size }) => name === 'features' && size)?.size;
  const reading = { ...input.reading, numFeatures: input.reading.numFeatures ?? width };
  const names = reads.map(({ name }) => name);
  const stringColumns = reads.flatMap(({ name, type, isOptional }) =>
    (type === 'string' || type === 'date') && !isOptional ? name : [],
  );
  const table = await openTable({ ...input, reading }, [...names, ...keep], stringColumns);
  const kept = keptColumns(table, keep);
  const hints = new Map<string, TextType | 'carried'>(kept.map((name) => [name, 'carried']));
  const used = [];
  for (const { name: wanted, type, isOptional, mention } of reads) {
    const name = isOptional ? table.finder.find(wanted) : table.finder.require(wanted, mention);
    if (name === undefined) continue;
    used.push(name);
    if (type && type !== 'vector') hints.set(name, type === 'date' ? 'string' : type);
  }
  const selection = await table.select([...used, ...kept], hints);
  const marked = reads.flatMap(({ name, seesIntegers }) => (seesIntegers && table.finder.find(name)) || []);
  for (const { name, metadata } of selection.schema.fields)
    if (marked.includes(name) && table.isText(name)) metadata.set(FROM_TEXT_KEY, 'true');
  return { table, selection, hints, kept };
}

function keptColumns(table: FileTable, keep: readonly string[]): string[] {
  return [...new Set(keep.map((name) => table.finder.require(name)))];
}
