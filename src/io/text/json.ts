// The reader of JSON and JSON Lines. A first pass finds the keys and their types. Later passes convert the values,
// which they take from the spill (temporary storage) if there is one, and otherwise parse again.
//
// The records come in groups: those that end in one chunk of the file, arranged as columns.
import type { Schema } from 'apache-arrow';
import { formatCount, quote, RFormulaError } from '../../errors.js';
import type { ByteSource } from '../bytes.js';
import { batchOf, type FileColumn, type LocatedBatch, type OpenFile, type ReadContext } from '../format.js';
import { ownName } from '../kept-names.js';
import { textForFirstPass } from './encoding.js';
import { arrowColumnOf } from './json-arrow.js';
import { textOfValue } from './json-cells.js';
import { JsonColumnStats } from './json-column-stats.js';
import { GroupBuilder, type JsonGroup, type JsonRows } from './json-group.js';
import { groupsOf } from './json-records.js';
import { SpilledGroups } from './json-spill.js';
import { type TableObject, tableOfObject } from './json-table-object.js';
import { cellTypeError, TypeStats, typeAdvice } from './type-stats.js';

/**
 * The limit on distinct keys. A file with more uses its keys as data, and each would become a column as long as the
 * file.
 */
const MAX_KEYS = 100_000;

/**
 * Whether text starts like JSON. A code fence or a comment above the data counts too, so that the JSON reader's error
 * points to it.
 */
export function isJson(start: string): boolean {
  return /^\s*(?:(?:```|\/\/).*\s+)*(?:\{\s*(?:["'}]|$)|\[\s*(?:[[\]{"]|-?\d[^\]]*,|$))/.test(start);
}

/** Opens a JSON file and makes its first pass, which for a stream covers only its start. */
export async function openJson(text: ByteSource, context: ReadContext): Promise<OpenFile> {
  const { name: file } = text;
  const { chunks: start, isWhole } = await textForFirstPass(text, true);
  const spilled = context.spill && text.repeatable ? new SpilledGroups(context.spill) : undefined;
  // This has every key in order of appearance. A key that is not wanted maps to undefined.
  const statsByKey = new Map<string, JsonColumnStats | undefined>();
  const addKey = (name: string): void => {
    if (statsByKey.has(name)) return;
    if (statsByKey.size >= MAX_KEYS)
      throw new RFormulaError('LIMIT', `${file} has more than ${formatCount(MAX_KEYS)} distinct keys.`);
    statsByKey.set(name, context.wants(name) ? new JsonColumnStats(file, !isWhole) : undefined);
  };
  const builder = new GroupBuilder((name) => context.wants(name), context);
  let indexColumns: readonly string[] = [];
  const onTable = (table: TableObject): void => {
    const shape = table.isByRow ? 'a table with a row for each key' : 'a whole table';
    context.note(`${file} is one JSON object, which is read as ${shape} and not as one row.`);
    indexColumns = table.indexColumns ?? [];
  };
  let rows = 0;
  for await (const group of unwrapTableObject(groupsOf(start, file, builder, isWhole), isWhole, builder, onTable)) {
    for (const key of group.keys) addKey(key);
    for (const [key, cells] of group.columns) statsByKey.get(key)?.add(cells, group.lines);
    spilled?.add(group);
    rows += group.lines.length;
    context.onScanProgress?.(rows);
  }
  for (const [name, stats] of statsByKey) stats?.finish(name, context.decimal);
  // A stream's start may lack a key that the caller knows of.
  if (!isWhole) for (const name of Object.keys(context.types ?? {})) addKey(name);

  async function* parseAgain(schema: Schema): AsyncGenerator<JsonRows> {
    const names = new Set(namesOf(schema));
    const builder = new GroupBuilder((name) => names.has(name), context);
    const groups = groupsOf(text.chunks(true), file, builder);
    for await (const group of isWhole ? unwrapTableObject(groups, true, builder) : groups) {
      if (!isWhole) checkKeys(group);
      yield group;
    }
  }

  async function* chunks(schema: Schema): AsyncGenerator<LocatedBatch> {
    let firstRow = 0;
    const names = namesOf(schema);
    const canRestore =
      spilled && schema.fields.every(({ type }, at) => spilled.canRestore(names[at], type) && wasScanned(names[at]));
    for await (const { columns, lines } of canRestore ? spilled.read(names) : parseAgain(schema)) {
      const children = schema.fields.map((field, at) => {
        const reject = (row: number, value: unknown): never => {
          throw cellTypeError(field, { text: textOfValue(value), file, line: lines[row] });
        };
        return arrowColumnOf(columns.get(names[at]), lines.length, field, reject, statsByKey.get(names[at])?.currency);
      });
      yield { batch: batchOf(schema, lines.length, children), place: { file, firstRow, lines } };
      firstRow += lines.length;
    }
  }

  /** Whether the first pass saw all the cells of a column, which may be none. */
  function wasScanned(name: string): boolean {
    return !statsByKey.has(name) || statsByKey.get(name) !== undefined;
  }

  /** Throws if a stream has a wanted key that its start did not, since the schema is fixed by then. */
  function checkKeys({ parsed }: JsonGroup): void {
    for (const { record, line } of parsed) {
      const column = Object.keys(record).find(
        (key) => !statsByKey.has(key) && record[key] !== null && context.wants(key),
      );
      if (column === undefined) continue;
      const message = `Line ${formatCount(line)} of ${file} has the key ${quote(column)}, which the start of the stream did not. Read a file instead, or ${typeAdvice(column, typeof record[column] === 'number' ? 'number' : 'string')}.`;
      throw new RFormulaError('COLUMN_TYPE', message, { column });
    }
  }

  const columns = [...statsByKey].map(
    ([name, column]): FileColumn => ({
      name,
      isRowLabels: indexColumns.includes(name),
      typeStats: async () => column?.typeStats ?? new TypeStats(),
    }),
  );
  return { name: file, columns, mayOmitColumns: true, rows: isWhole ? rows : undefined, chunks };
}

/** The keys that a schema's fields read. */
const namesOf = ({ fields }: Schema): string[] => fields.map(({ name }) => ownName(name));

/**
 * Passes the groups through, unless the file is one top-level object that holds a table. Then it yields that table's
 * rows.
 */
async function* unwrapTableObject(
  groups: AsyncIterable<JsonGroup>,
  isWhole: boolean,
  builder: GroupBuilder,
  onTable?: (table: TableObject) => void,
): AsyncGenerator<JsonGroup> {
  let onlyGroup: JsonGroup | undefined;
  let isFirst = true;
  for await (const group of groups) {
    if (onlyGroup) yield onlyGroup;
    onlyGroup = isFirst && group.lines.length === 1 && !group.isInArray ? group : undefined;
    isFirst = false;
    if (!onlyGroup) yield group;
  }
  if (!onlyGroup) return;
  const [parsed] = onlyGroup.parsed;
  const table = isWhole ? tableOfObject(parsed) : undefined;
  if (!table) return yield onlyGroup;
  onTable?.(table);
  builder.start(new Uint8Array());
  for (const row of table.rows) builder.addRecord(row, parsed.line);
  yield builder.finish(false);
}
