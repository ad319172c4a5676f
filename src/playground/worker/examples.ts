// Suggests formulas for a table, from the types and the first values of its columns.
import type { Table } from 'apache-arrow';
import { type ColumnInfo, TYPE_DESCRIPTIONS } from '../../columns/column.js';
import { toFrame } from '../../columns/to-frame.js';
import { rowTexts } from '../../ml/show.js';
import { RFormula } from '../../stages/rformula/estimator.js';
import { quoteName } from '../quote-name.js';
import { firstRows } from './dataset.js';

/** A formula to try, and a few words on what it shows. */
export interface Example {
  readonly title: string;
  readonly formula: string;
}

const [EXAMINED_ROWS, EXAMINED_COLUMNS, EXAMINED_LENGTH] = [1000, 60, 100];
/** Text with more values than this makes a poor factor for an example. */
const MAX_LEVELS = 30;
/** Numbers with fewer values than this are too coarse for a curve. */
const MIN_CURVE_VALUES = 8;

/** The first example has every column. Each of the others is offered only if it fits the table's first rows. */
export function examplesFor(table: Table, infos: readonly ColumnInfo[]): Example[] {
  const first = firstRows(table, EXAMINED_ROWS);
  const examined = infos.slice(0, EXAMINED_COLUMNS);
  const cells = rowTexts(toFrame(first.selectAt([...examined.keys()])), EXAMINED_ROWS, EXAMINED_LENGTH);
  const response = infos.length > 1 ? guessResponse(infos) : undefined;
  const columns = examined
    .map((info, at) => ({
      ...info,
      values: [...new Set(cells.map((row) => row[at]))].filter((cell) => cell !== 'NULL'),
    }))
    .filter(({ name, values }) => name !== response?.name && values.length > 1);
  const named = (test: (column: (typeof columns)[number]) => boolean): string[] =>
    columns.filter(test).map(({ name }) => quoteName(name));
  const numbers = named(({ type, values }) => type === 'number' && values.length >= MIN_CURVE_VALUES);
  const [number] = [...numbers, ...named(({ type }) => type === 'number')];
  const [positive] = named(({ type, values }) => type === 'number' && values.every((cell) => Number(cell) > 0));
  const [factor, otherFactor] = named(({ type, values }) => type === 'string' && values.length <= MAX_LEVELS);
  const [manyLevels] = named(({ type, values }) => type === 'string' && values.length > MAX_LEVELS);
  const [date] = named(({ holds }) => holds === TYPE_DESCRIPTIONS.date);
  const [left, right] = [factor, number, otherFactor, numbers[1]].filter(Boolean);
  const example = (title: string, terms: string): Example => ({
    title,
    formula: `${response ? `${quoteName(response.name)} ` : ''}~ ${terms}`,
  });
  const candidates = Object.entries({
    'One column': !right && left,
    'Two columns': right && `${left} + ${right}`,
    'An interaction': right && `${left} * ${right}`,
    'Scaled numbers': numbers
      .slice(0, 3)
      .map((name) => `scale(${name})`)
      .join(' + '),
    'A logarithm': positive && `log(${positive})`,
    'A curve': numbers[0] && `ns(${numbers[0]}, df = 3)`,
    Bins: numbers[0] && `cut(${numbers[0]}, 4)`,
    'Common levels': manyLevels && `lump(${manyLevels}, 10)`,
    Weekdays: date && `factor(wday(${date}))`,
  }).flatMap(([title, terms]) => (terms ? [example(title, terms)] : []));
  return [example('Every column', '.'), ...candidates.filter(({ formula }) => fits(formula, first))];
}

function guessResponse(columns: readonly ColumnInfo[]): ColumnInfo | undefined {
  return (
    columns.find(({ name }) => /^(y|label|target|class)$/i.test(name)) ??
    columns.find(({ name, type }) => type === 'number' && !/(^|[_ .])id$/i.test(name))
  );
}

function fits(formula: string, table: Table): boolean {
  try {
    return new RFormula({ formula, handleInvalid: 'skip' }).fit(table).numFeatures > 0;
  } catch {
    return false;
  }
}
