// Opens input files as one table, and selects only the columns that a formula or a model needs.
import { Schema } from '../columns/arrow.js';
import { describeField, HOLDS_KEY } from '../columns/arrow-types.js';
import type { ColumnInfo } from '../columns/column.js';
import { quote } from '../errors.js';
import { factorsOf, isInDot, KnownColumns } from '../fit/known-columns.js';
import { LEFT_OUT, leftOutNote } from '../fit/notes.js';
import { parseFormula } from '../formula/parse.js';
import { namesIn, namesWithin } from '../formula/tree.js';
import type { ReadContext } from '../io/format.js';
import type { SourceFile } from '../io/host.js';
import { PERIODS } from '../io/pandas-columns.js';
import { wantsAnyOf } from '../io/read.js';
import { FileTable, type Selection } from '../io/table.js';
import type { TypeHint } from '../io/text/infer-field.js';
import { chainedColumnUse } from '../ml/column-use.js';
import type { RFormula } from '../stages/rformula/estimator.js';
import { hintFor } from './model-hints.js';
import type { ModelRun } from './model-run.js';
import { markTextNumbers } from './text-numbers.js';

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
  /** The columns of the formula or the model. */
  readonly selection: Selection;
  /** The same rows in the same parts, with the kept columns too. */
  readonly withKept: Selection;
}

/**
 * Opens the files as one table.
 * @param names lists the columns that may be needed, or is undefined if any may be.
 * @param spelled lists the columns of which it must be known whether they read back as they are written.
 * @param stringColumns lists the columns that are already known to be needed as strings.
 */
async function openTable(
  { files, reading, columns }: InputFiles,
  names: readonly string[] | undefined,
  spelled: readonly string[],
  stringColumns: readonly string[] = [],
): Promise<FileTable> {
  const declaredStrings = Object.entries(reading.types ?? {}).flatMap(([name, type]) =>
    type === 'string' ? name : [],
  );
  const wantsText = wantsAnyOf([...declaredStrings, ...stringColumns]);
  const [wants, checksSpelling] = [wantsAnyOf(names ?? columns), wantsAnyOf(spelled)];
  const table = await FileTable.open(files, { ...reading, wants, wantsText, checksSpelling });
  return columns ? table.only(columns) : table;
}

/**
 * Opens the files, and selects the columns that the formula uses and those in `keep`. The formula is resolved on the
 * column names before any type is inferred, so a column that it removes causes no note and no error.
 * @param weights names one more column that a regression reads.
 */
export async function inputForFormula(
  input: InputFiles,
  estimator: RFormula,
  keep: readonly string[] = [],
  weights?: string,
): Promise<Input> {
  const formula = parseFormula(estimator.getFormula());
  // This throws for an invalid function call before any file is read.
  estimator.variables(new KnownColumns(), true);
  const { names, hasDot } = namesIn(formula);
  if (weights !== undefined) names.push(weights);
  // A reader says of dates that "." leaves them out, which is beside the point for a column that the formula names.
  const isBesideThePoint = (text: string): boolean =>
    text.includes(LEFT_OUT) &&
    names.some((name) => text.toLowerCase().startsWith(`column ${quote(name.toLowerCase())} `));
  const note = (text: string): void => (isBesideThePoint(text) ? undefined : input.reading.note(text));
  const reading = { ...input.reading, note };
  const table = await openTable({ ...input, reading }, hasDot ? undefined : [...names, ...keep], keep);
  const kept = keptColumns(table, keep);
  const mentioned = names.flatMap((name) => table.finder.find(name) ?? []);
  const candidates = hasDot ? table.defaultNames([...mentioned, ...kept]) : table.names;
  const asNumbers = (name: string): ColumnInfo => ({
    name,
    type: table.isLeftOut(name) ? 'null' : 'number',
    holds: '',
  });
  const resolved = new KnownColumns(candidates.map(asNumbers)).resolve(formula, estimator.getDialect());
  const { response, offsets, unused } = resolved;
  const guards = unused.filter(({ call }) => call || estimator.getHandleInvalid() === 'skip');
  const used = new Set(
    [...factorsOf(resolved), ...(response ? [response] : []), ...offsets, ...guards].flatMap(({ call, column }) =>
      call ? namesWithin(call).flatMap(({ name }) => table.finder.find(name) ?? []) : column,
    ),
  );
  if (weights !== undefined) used.add(table.finder.require(weights));
  if (response && !response.call && !estimator.getForceIndexLabel()) await table.checkResponse(response.column);
  const hints = new Map(mentioned.filter((name) => !used.has(name)).map((name) => [name, 'unused'] as const));
  const withKept = await table.select([...used, ...hints.keys()], hints, kept);
  // The fit must not see a column that is only kept, or `.` would take it.
  const { fields, metadata } = withKept.schema;
  const schema = new Schema(
    fields.filter(({ name }) => used.has(name) || hints.has(name)),
    metadata,
  );
  for (const field of schema.fields) {
    const info = describeField(field);
    const { name, holds } = info;
    // The readers of text formats have already given their own note about such a column.
    const isNoted = field.metadata.has(HOLDS_KEY) && holds !== PERIODS;
    if (!isInDot(info) && used.has(name) && !mentioned.includes(name) && !isNoted) {
      input.reading.note(leftOutNote(info));
    }
  }
  return { table, selection: { ...withKept, schema }, withKept };
}

/**
 * Opens the files, and selects the columns that the model uses and those in `keep`. Text is parsed as the types that
 * the model was fitted with. For features, the response is selected too if the files have it.
 */
export async function inputForModel(
  input: InputFiles,
  { stages, output, labelCol }: ModelRun,
  keep: readonly string[] = [],
): Promise<Input> {
  const label = { reads: labelCol === undefined ? [] : [{ name: labelCol }], adds: [] };
  const all = chainedColumnUse([...stages.map((stage) => stage.columnUse), label]).reads;
  const reads = output === 'features' ? all : all.filter(({ isOptional }) => !isOptional);
  // A libsvm file does not state the length of its vectors, which are in the column "features".
  const width = reads.find(({ name, size }) => name === 'features' && size)?.size;
  const reading = { ...input.reading, numFeatures: input.reading.numFeatures ?? width };
  const names = reads.map(({ name }) => name);
  const wanted = reads.map((read) => ({ ...read, hint: hintFor(read, stages) }));
  const namesWith = (hint: TypeHint): string[] => wanted.flatMap((read) => (read.hint === hint ? read.name : []));
  const spelled = [...keep, ...namesWith('spelledLevels')];
  const table = await openTable({ ...input, reading }, [...names, ...keep], spelled, namesWith('string'));
  const hints = new Map<string, TypeHint>();
  const used = [];
  for (const { name: given, hint, isOptional, mention } of wanted) {
    const name = isOptional ? table.finder.find(given) : table.finder.require(given, mention);
    if (name === undefined) continue;
    used.push(name);
    if (hint) hints.set(name, hint);
  }
  const selection = await table.select(used, hints, keptColumns(table, keep));
  await markTextNumbers(table, selection.schema, reads, input.reading.note);
  return { table, selection, withKept: selection };
}

function keptColumns(table: FileTable, keep: readonly string[]): string[] {
  return [...new Set(keep.map((name) => table.finder.require(name)))];
}
