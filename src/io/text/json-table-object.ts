// Finds the rows in a JSON file that is a single object holding a whole table. These shapes are recognised:
//
//     {"columns": ["x"], "data": [[1], [2]]}       pandas, with orient="split"
//     {"items": [{"x": 1}, {"x": 2}]}              rows under exactly one key, as also with orient="table"
//     {"x": [1, 2]} or {"x": {"7": 1, "3": 2}}     by column, the second as pandas writes by default
//     {"7": {"x": 1}, "3": {"x": 2}}               by row, with orient="index"
//
// It works on the text, so that rows and columns stay in the order of the file.
import { type Member, membersOf, objectText } from './json-members.js';

/** The table that one object holds. */
export interface TableObject {
  /** Each row, as the text of an object. */
  readonly rows: readonly string[];
  /** The columns that hold the index of pandas. */
  readonly indexColumns?: readonly string[];
  /** Whether the object's keys were taken for the labels of rows, and not for the names of columns. */
  readonly isByRow?: boolean;
}

/** What pandas writes for the usual labels of rows: integers, timestamps, and the tuples of a MultiIndex. */
const ROW_LABEL = /^(?:-?\d+(?:\.\d+)?|\d{4}-\d\d-\d\d.*|\(.*,.*\))$/;

const isArray = ([, text]: Member): boolean => text.startsWith('[');
const isObject = ([, text]: Member): boolean => text.startsWith('{');

/**
 * Returns the table in an object, or undefined for an object that is simply one row.
 * @param record is what `text` parses to.
 */
export function tableOfObject(text: string, record: Record<string, unknown>): TableObject | undefined {
  const members = new Map(membersOf(text));
  const { columns, data } = record;
  const isRowOf = (names: unknown[], row: unknown): boolean => Array.isArray(row) && row.length === names.length;
  if (Array.isArray(columns) && Array.isArray(data) && data.every((row) => isRowOf(columns, row))) {
    const named = (row: string): Member[] => membersOf(row).map(([, cell], at) => [String(columns[at]), cell]);
    return { rows: membersOf(members.get('data') as string).map(([, row]) => objectText(named(row))) };
  }
  const all = [...members];
  const inner = all.map((member) => (isArray(member) || isObject(member) ? membersOf(member[1]) : []));
  const tables = inner.filter((rows, at) => isArray(all[at]) && rows.length > 0 && rows.every(isObject));
  if (tables.length === 1) return { rows: tables[0].map(([, row]) => row), indexColumns: pandasIndexOf(record) };
  if (all.length === 0) return undefined;
  if (all.every(isArray) && inner.every(({ length }) => length === inner[0].length))
    return { rows: transposed(all, inner).map(objectText) };
  if (!all.every(isObject)) return undefined;
  const byColumn = transposed(all, inner);
  return isByRow(all, inner, byColumn)
    ? { rows: all.map(([, row]) => row), isByRow: true }
    : { rows: byColumn.map(objectText) };
}

/** Gathers the members of `inner` by their keys, in order of first appearance, and gives them the keys of `outer`. */
function transposed(outer: readonly Member[], inner: readonly Member[][]): Member[][] {
  const byKey = new Map<string, Member[]>();
  for (const [at, members] of inner.entries()) {
    for (const [key, text] of members) {
      if (!byKey.has(key)) byKey.set(key, []);
      byKey.get(key)?.push([outer[at][0], text]);
    }
  }
  return [...byKey.values()];
}

/**
 * Whether an object of objects has one for each row. A column holds one kind of value, and a row often several. Where
 * that does not tell, the side whose keys look like labels has the rows.
 */
function isByRow(outer: readonly Member[], inner: readonly Member[][], across: readonly Member[][]): boolean {
  const kindOf = (text: string): string => (/^[-\dNI]/.test(text) ? 'number' : text[0].replace('f', 't'));
  const isMixed = (cells: readonly Member[]): boolean =>
    new Set(cells.flatMap(([, text]) => (text === 'null' ? [] : kindOf(text)))).size > 1;
  const areLabels = (members: readonly Member[]): boolean => members.every(([key]) => ROW_LABEL.test(key));
  if (areLabels(inner[0]) && !areLabels(outer)) return false;
  const [isInnerMixed, isAcrossMixed] = [inner.some(isMixed), across.some(isMixed)];
  return isInnerMixed === isAcrossMixed ? areLabels(outer) && !areLabels(inner[0]) : isInnerMixed;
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
