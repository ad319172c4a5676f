// Finds the rows in a JSON file that is a single object holding a whole table. These shapes are recognised:
//
//     {"columns": ["x"], "data": [[1], [2]]}       pandas, with orient="split"
//     {"items": [{"x": 1}, {"x": 2}]}              rows under exactly one key, as also with orient="table"
//     {"x": [1, 2]} or {"x": {"7": 1, "3": 2}}     by column, the second as pandas writes by default
//     {"7": {"x": 1}, "3": {"x": 2}}               by row, with orient="index"
//
// Rows and columns stay in the order of the text, which for keys such as "7" and "3" is not that of a parsed object.
//
// So each parsed `record` comes with its `members`: its keys in the order of the text, each with its value's source
// text.
import { lazyMembers, type Members, membersOf, type ParsedRecord } from './json-members.js';
import { NumberLiteral } from './json-values.js';

/** The table that one object holds. */
export interface TableObject {
  readonly rows: readonly ParsedRecord[];
  /** The columns that hold the index of pandas. */
  readonly indexColumns?: readonly string[];
  /** Whether the object's keys were taken for the labels of rows, and not for the names of columns. */
  readonly isByRow?: boolean;
}

type JsonObject = Record<string, unknown>;

/** What pandas writes for the usual labels of rows: integers, timestamps, and the tuples of a MultiIndex. */
const ROW_LABEL = /^(?:-?\d+(?:\.\d+)?|\d{4}-\d\d-\d\d.*|\(.*,.*\))$/;

const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof NumberLiteral);
const cellOf = (object: JsonObject, key: string): unknown => (Object.hasOwn(object, key) ? object[key] : null);
const textOf = (members: Members, key: string | number): string => members.get(String(key)) ?? 'null';

/** Returns the table in an object, or undefined for an object that is simply one row. */
export function tableOfObject({ record, members }: ParsedRecord): TableObject | undefined {
  const names = [...members().keys()];
  const values = names.map((name) => record[name]);
  const inner = names.map((name) => lazyMembers(() => textOf(members(), name)));
  const rowIn = (at: number, row: number): Members => membersOf(textOf(inner[at](), row));
  const { columns, data } = record;
  const isRowOf = (header: unknown[], row: unknown): boolean => Array.isArray(row) && row.length === header.length;
  if (Array.isArray(columns) && Array.isArray(data) && data.every((row) => isRowOf(columns, row))) {
    const rows = data.map((cells, row) => ({
      record: Object.fromEntries(columns.map((name, at) => [name, cells[at]])),
      members: () => new Map([...rowIn(names.indexOf('data'), row)].map(([, text], at) => [String(columns[at]), text])),
    }));
    return { rows };
  }
  const tables = values.filter((value) => Array.isArray(value) && value.length > 0 && value.every(isObject));
  if (tables.length === 1) {
    const at = values.indexOf(tables[0]);
    const rows = (tables[0] as JsonObject[]).map((own, row) => ({ record: own, members: () => rowIn(at, row) }));
    return { rows, indexColumns: pandasIndexOf(record) };
  }
  const [first] = values;
  const isLikeFirst = (value: unknown): boolean =>
    Array.isArray(first) ? Array.isArray(value) && value.length === first.length : isObject(value);
  if (values.length === 0 || !values.every(isLikeFirst)) return undefined;
  const objects = values as JsonObject[];
  const labels = new Set(Array.isArray(first) ? Object.keys(first) : inner[0]().keys());
  for (const [at, object] of objects.entries()) {
    if (at > 0 && Object.keys(object).some((key) => !labels.has(key)))
      for (const key of inner[at]().keys()) labels.add(key);
  }
  if (!Array.isArray(first) && isByRow(names, [...labels], objects))
    return { rows: objects.map((own, at) => ({ record: own, members: inner[at] })), isByRow: true };
  const rows = [...labels].map((label) => ({
    record: Object.fromEntries(names.map((name, at) => [name, cellOf(objects[at], label)])),
    members: () => new Map(names.map((name, at) => [name, textOf(inner[at](), label)])),
  }));
  return { rows };
}

/**
 * Whether an object of objects has one for each row. A column holds one kind of value, and a row often several. Where
 * that does not tell, the side whose keys look like labels has the rows.
 */
function isByRow(outerKeys: readonly string[], innerKeys: readonly string[], objects: readonly JsonObject[]): boolean {
  const [areOuterLabels, areInnerLabels] = [outerKeys, innerKeys].map((keys) =>
    keys.every((key) => ROW_LABEL.test(key)),
  );
  if (areInnerLabels && !areOuterLabels) return false;
  const kindOf = (value: unknown): string => (value instanceof NumberLiteral ? 'number' : typeof value);
  const isMixed = (cells: readonly unknown[]): boolean =>
    new Set(cells.filter((cell) => cell !== null).map(kindOf)).size > 1;
  const isMixedWithin = objects.some((object) => isMixed(Object.values(object)));
  const isMixedAcross = innerKeys.some((key) => isMixed(objects.map((object) => cellOf(object, key))));
  return isMixedWithin === isMixedAcross ? areOuterLabels && !areInnerLabels : isMixedWithin;
}

/** The names of the index's levels, if pandas wrote the object with orient="table". */
function pandasIndexOf({ schema }: Record<string, unknown>): string[] {
  const { pandas_version: version, primaryKey, fields } = (schema ?? {}) as Record<string, unknown>;
  if (version === undefined) return [];
  if (Array.isArray(primaryKey)) return primaryKey.map(String);
  // An index that is not unique is no primary key, and can be told only by the name that pandas gives an unnamed one.
  const names = Array.isArray(fields) ? fields.map((field) => String(field?.name)) : [];
  return names.filter((name, at) => (at === 0 && name === 'index') || name === `level_${at}`);
}
