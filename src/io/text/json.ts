// JSON and JSON Lines. A first pass finds the keys and their types, and later passes convert the values.
import type { Schema } from 'apache-arrow';
import { formatCount, quote, RFormulaError } from '../../errors.js';
import type { Bytes } from '../bytes.js';
import { batchOf, type Chunk, type OpenFile, type Reading } from '../format.js';
import { textToSurvey } from './encoding.js';
import { Evidence, misfit, typeAdvice } from './evidence.js';
import { arrowColumnOf } from './json-arrow.js';
import { textOfValue } from './json-cells.js';
import { GroupBuilder, type JsonGroup, type JsonRows } from './json-group.js';
import { groupsOf, rowsWithin } from './json-records.js';
import { SpilledGroups } from './json-spill.js';
import { ColumnSurvey } from './json-survey.js';

/** Far more than a table has: the keys are then data, and each would be a column as long as the file. */
const MOST_KEYS = 100_000;

/** A code fence or a comment above the data is taken as JSON too, so that the error names it. */
export function isJson(start: string): boolean {
  return /^\s*(?:(?:```|\/\/).*\s+)*(?:\{\s*(?:["'}]|$)|\[\s*(?:[[\]{"]|-?\d[^\]]*,|$))/.test(start);
}

export async function openJson(text: Bytes, reading: Reading): Promise<OpenFile> {
  const { name: file } = text;
  const { chunks: start, isWhole } = await textToSurvey(text, true);
  const spilled = reading.spill && text.repeatable ? new SpilledGroups(reading.spill) : undefined;
  const surveys = new Map<string, ColumnSurvey | undefined>();
  const addKey = (name: string): void => {
    if (surveys.has(name)) return;
    if (surveys.size >= MOST_KEYS)
      throw new RFormulaError('LIMIT', `${file} has more than ${formatCount(MOST_KEYS)} distinct keys.`);
    surveys.set(name, reading.wants(name) ? new ColumnSurvey(file, !isWhole) : undefined);
  };
  const builder = new GroupBuilder((name) => reading.wants(name), reading.nullValues);
  const noteTable = (): void =>
    reading.note(`${file} is one JSON object, which is read as a whole table and not as one row.`);
  let rows = 0;
  for await (const group of unwrapped(groupsOf(start, file, builder, isWhole), isWhole, builder, noteTable)) {
    for (const key of group.keys) addKey(key);
    for (const [key, cells] of group.columns) surveys.get(key)?.add(cells, group.lines);
    spilled?.add(group);
    rows += group.lines.length;
    reading.onSurvey?.(rows);
  }
  // A stream's start may lack a key that the caller knows of.
  if (!isWhole) for (const name of Object.keys(reading.types ?? {})) addKey(name);

  async function* parseAgain(schema: Schema): AsyncGenerator<JsonRows> {
    const names = new Set(schema.names);
    const builder = new GroupBuilder((name) => names.has(name), reading.nullValues);
    const groups = groupsOf(text.chunks(true), file, builder);
    for await (const group of isWhole ? unwrapped(groups, true, builder) : groups) {
      if (!isWhole) checkKeys(group);
      yield group;
    }
  }

  async function* chunks(schema: Schema): AsyncGenerator<Chunk> {
    let firstRow = 0;
    const canRestore = spilled && schema.fields.every((field) => spilled.canRestore(field) && isSurveyed(field.name));
    for await (const { columns, lines } of canRestore ? spilled.read(schema) : parseAgain(schema)) {
      const children = schema.fields.map((field) =>
        arrowColumnOf(columns.get(field.name), lines.length, field, (row, value) => {
          throw misfit(field.name, field.type, { text: textOfValue(value), file, line: lines[row] });
        }),
      );
      yield { batch: batchOf(schema, lines.length, children), place: { file, firstRow, lines } };
      firstRow += lines.length;
    }
  }

  /** Whether the first pass saw all the cells of a column, which may be none. */
  function isSurveyed(name: string): boolean {
    return !surveys.has(name) || surveys.get(name) !== undefined;
  }

  function checkKeys({ parsed }: JsonGroup): void {
    for (const { record, line } of parsed) {
      const column = Object.keys(record).find((key) => !surveys.has(key) && record[key] !== null && reading.wants(key));
      if (column === undefined) continue;
      const message = `Line ${formatCount(line)} of ${file} has the key ${quote(column)}, which the start of the stream did not. Read a file instead, or ${typeAdvice(column, typeof record[column] === 'number' ? 'number' : 'string')}.`;
      throw new RFormulaError('COLUMN_TYPE', message, { column });
    }
  }

  const columns = [...surveys].map(([name, column]) => ({
    name,
    evidence: async () => column?.evidence ?? new Evidence(),
  }));
  return { name: file, columns, mayOmitColumns: true, rows: isWhole ? rows : undefined, chunks };
}

/** Passes the records on, unless there is only one, alone on the first level, and it holds a table. */
async function* unwrapped(
  groups: AsyncIterable<JsonGroup>,
  isWhole: boolean,
  builder: GroupBuilder,
  onTable?: () => void,
): AsyncGenerator<JsonGroup> {
  let lone: JsonGroup | undefined;
  let isFirst = true;
  for await (const group of groups) {
    if (lone) yield lone;
    lone = isFirst && group.lines.length === 1 && !group.isInArray ? group : undefined;
    isFirst = false;
    if (!lone) yield group;
  }
  if (!lone) return;
  const [{ record, line }] = lone.parsed;
  const records = isWhole ? rowsWithin(record) : undefined;
  if (!records) return yield lone;
  onTable?.();
  builder.start(new Uint8Array());
  for (const row of records) builder.addRecord(row, line);
  yield builder.finish(false);
}
