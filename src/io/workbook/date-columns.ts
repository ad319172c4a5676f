// Gives the columns of a sheet that hold date cells a date type. To the CSV reader they are text.
import { type Data, DateDay, Field, makeData, Schema, TimestampMillisecond, Type, Utf8, Vector } from 'apache-arrow';
import { nullsOf } from '../../columns/arrow-output.js';
import { batchOf, type FileColumn, type OpenFile, type ReadContext } from '../format.js';

const DAY_MS = 86_400_000;

/**
 * Returns the same table, in which a column whose values are all date cells is a date, or a timestamp if any of them
 * has a time of day. A column that the caller asks for as text stays text.
 * @param dates maps the text of each date cell to its milliseconds.
 */
export async function withDateColumns(
  table: OpenFile,
  dates: ReadonlyMap<string, number>,
  { wants, wantsText, types = {} }: ReadContext,
): Promise<OpenFile> {
  const typed = new Set(Object.keys(types).map((name) => name.toLowerCase()));
  const fields = new Map<string, Field>();
  for (const column of dates.size > 0 ? table.columns : []) {
    const { name } = column;
    const mayBeDates = wants(name) && !wantsText?.(name) && !typed.has(name.toLowerCase());
    const field = mayBeDates && (await dateFieldOf(table, column, dates));
    if (field) fields.set(name, field);
  }
  if (fields.size === 0) return table;
  return {
    name: table.name,
    rows: table.rows,
    columns: table.columns.map((column) => {
      const { name, hidden, isRowLabels } = column;
      return fields.has(name) ? { name, hidden, isRowLabels, field: fields.get(name) } : column;
    }),
    async *chunks(schema) {
      const asText = schema.fields.map((field) => (fields.has(field.name) ? textField(field.name) : field));
      for await (const { batch, place } of table.chunks(new Schema(asText))) {
        const columns = batch.data.children.map((data, at) =>
          asText[at] === schema.fields[at] ? data : toDates(data, schema.fields[at], dates),
        );
        yield { batch: batchOf(schema, batch.numRows, columns), place };
      }
    },
  };
}

const textField = (name: string): Field => new Field(name, new Utf8(), true);

/** Returns the field of a column that holds only date cells and missing values, and undefined for any other. */
async function dateFieldOf(
  table: OpenFile,
  { name, typeStats }: FileColumn,
  dates: ReadonlyMap<string, number>,
): Promise<Field | undefined> {
  const stats = await typeStats?.();
  if (!stats?.count('date')) return undefined;
  let [others, hasTime] = [0, false];
  for await (const { batch } of table.chunks(new Schema([textField(name)]))) {
    for (const text of new Vector(batch.data.children)) {
      const time = dates.get(text);
      if (time !== undefined) hasTime ||= time % DAY_MS !== 0;
      else if (text !== null) others++;
    }
  }
  if (others > stats.count('nullWord')) return undefined;
  return new Field(name, hasTime ? new TimestampMillisecond() : new DateDay(), true);
}

function toDates(texts: Data, { type }: Field, dates: ReadonlyMap<string, number>): Data {
  const times = Array.from(new Vector([texts]), (text) => dates.get(text));
  const data =
    type.typeId === Type.Date
      ? Int32Array.from(times, (time = 0) => time / DAY_MS)
      : BigInt64Array.from(times, (time = 0) => BigInt(time));
  return makeData({ type, length: times.length, data, ...nullsOf(times.length, (row) => times[row] === undefined) });
}
