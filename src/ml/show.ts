import { type Data as Chunk, type Field, Type, Vector } from '../columns/arrow.js';
import { arrowColumn } from '../columns/arrow-frame.js';
import { describeField } from '../columns/arrow-types.js';
import type { Data, Frame } from '../columns/frame.js';
import { javaText } from '../columns/java-text.js';
import { partsOf } from '../columns/table-parts.js';
import { shorten, textTable } from '../columns/text-table.js';
import { toFrame } from '../columns/to-frame.js';
import type { VectorValue } from '../columns/vector-chunks.js';
import { checkValue, wholeNumberFrom } from '../encode/option-rules.js';
import { quote, RFormulaError } from '../errors.js';

const MAX_CELL_LENGTH = 20;

/**
 * Prints the first rows of a table as Spark does, with cells cut to 20 characters.
 *
 * @example
 * show(model.transform(table), 5);
 */
export function show(data: Data, rows = 20): void {
  checkValue('rows', rows, wholeNumberFrom(0));
  // Spark's `show` also takes `truncate`. An array is what `forEach` passes.
  if (arguments[2] !== undefined && !Array.isArray(arguments[2]))
    throw new RFormulaError(
      'INVALID_PARAM',
      `show takes a table and a count of rows, and would ignore ${quote(arguments[2])}.`,
    );
  const frame = toFrame(data);
  const footer = frame.numRows > rows ? `\nonly showing top ${rows} ${rows === 1 ? 'row' : 'rows'}` : '';
  console.log(
    textTable(
      frame.names().map((name) => shorten(name, MAX_CELL_LENGTH)),
      rowTexts(frame, rows, MAX_CELL_LENGTH),
    ) + footer,
  );
}

/** The text of each cell of the first rows, cut to `maxLength` characters. */
export function rowTexts(frame: Frame, rows: number, maxLength: number): string[][] {
  const { schema, batches } = partsOf(frame);
  const lines: string[][] = [];
  for (const { length, children } of batches) {
    if (lines.length === rows) break;
    const writers = schema.fields.map((field, index) => cellWriter(field, children[index]));
    for (let row = 0; row < length && lines.length < rows; row++) {
      lines.push(writers.map((write) => shorten(write(row), maxLength)));
    }
  }
  return lines;
}

/** A function that gives the text of each of a chunk's cells. */
function cellWriter(field: Field, chunk: Chunk): (row: number) => string {
  const info = describeField(field);
  if (info.type === 'other' || info.type === 'date') {
    const vector = new Vector([chunk]);
    return (row) => {
      try {
        return otherText(vector.get(row), field.typeId);
      } catch (error) {
        // Arrow throws for a time that is too far off to count in milliseconds.
        if (error instanceof TypeError && info.type === 'date') return 'out of range';
        throw error;
      }
    };
  }
  const column = arrowColumn(info, [chunk], 0);
  return (row) => {
    const value = column.valueAt(row);
    if (value === null) return 'NULL';
    if (info.type === 'vector') return vectorText(value as VectorValue);
    return typeof value === 'number' ? javaText(value, info.numberFormat) : String(value);
  };
}

/** Spark's text for a vector: `[1.0,0.0]`, or `(2,[0],[1.0])` if it is sparse. Cells past the cut are left out. */
function vectorText({ size, indices, values }: VectorValue): string {
  const cells = Array.from(values.subarray(0, MAX_CELL_LENGTH), (value) => javaText(value));
  return indices ? `(${size},[${indices.subarray(0, MAX_CELL_LENGTH)}],[${cells}])` : `[${cells}]`;
}

/** The text of a cell that is a date, or of a type that formulas do not use. */
function otherText(value: unknown, typeId: Type): string {
  if (value === null || value === undefined) return 'NULL';
  const date = typeId === Type.Date || typeId === Type.Timestamp ? new Date(Number(value)) : undefined;
  if (!date || Number.isNaN(date.getTime())) return String(value);
  const [day, time] = date.toISOString().split('T');
  return typeId === Type.Date ? day : `${day} ${time.replace(/\.?0*Z/, '')}`;
}
