// Converts the cells that the CSV scanner has split into Arrow columns, once their types are known.
import { type Data, type Field, type Int, makeData, type Schema, Type, type Utf8 } from 'apache-arrow';
import { nullsOf, packBits } from '../../columns/arrow-output.js';
import { OUTCOME_MISSING, OUTCOME_NOT_A_NUMBER, OUTCOME_UNROUNDED } from '../../kernel/csv-layout.js';
import { batchOf, type LocatedBatch, type Place } from '../format.js';
import { isKeptName } from '../kept-names.js';
import type { CsvColumn, DecimalMark } from './csv-column.js';
import type { Split } from './csv-rows.js';
import { valueOfMoney } from './money.js';
import { cellTypeError } from './type-stats.js';

/**
 * Copies the rows of a split into a batch. `columns` says how to read each of the schema's fields. It throws if a cell
 * does not fit its type.
 */
export function decodeSplit(split: Split, columns: readonly CsvColumn[], schema: Schema, place: Place): LocatedBatch {
  const { scanner, firstLine } = split;
  const children = schema.fields.map((field, at) =>
    field.typeId === Type.Utf8
      ? textColumn(split, columns[at], field)
      : numberColumn(split, columns[at], field, place.file),
  );
  const lines = new Float64Array(scanner.lines);
  for (let row = 0; row < lines.length; row++) lines[row] += firstLine;
  return { batch: batchOf(schema, scanner.rows, children), place: { ...place, lines } };
}

/** Builds the null bitmap from the outcome of each cell. `others` is 0 if the cells need not be looked at. */
function nullsAmong(outcomes: Uint8Array, others: number): ReturnType<typeof nullsOf> {
  return others === 0 ? { nullCount: 0 } : nullsOf(outcomes.length, (row) => outcomes[row] === OUTCOME_MISSING);
}

function* rowsWith(outcomes: Uint8Array, outcome: number): Generator<number> {
  for (let row = outcomes.indexOf(outcome); row >= 0; row = outcomes.indexOf(outcome, row + 1)) yield row;
}

function textColumn({ scanner }: Split, { index, hasBareNulls }: CsvColumn, { name, type }: Field<Utf8>): Data {
  const { offsets, bytes, outcomes, nonValueCount: others } = scanner.readText(index, hasBareNulls, !isKeptName(name));
  return makeData({
    type,
    length: scanner.rows,
    valueOffsets: offsets.slice(),
    data: bytes.slice(),
    ...nullsAmong(outcomes, others),
  });
}

/** Decodes a column of numbers, of booleans, or of only missing values. */
function numberColumn(
  { scanner, firstLine }: Split,
  { index, decimal, sign }: CsvColumn,
  field: Field,
  file: string,
): Data {
  const { type } = field;
  const { values, outcomes, nonValueCount: others } = scanner.readNumbers(index, decimal);
  const { rows: length } = scanner;
  const plainText = (row: number): string => withoutSeparators(scanner.cell(row, index).text, decimal);
  const reject = (row: number): never => {
    throw cellTypeError(field, {
      text: scanner.cell(row, index).text,
      file,
      line: firstLine + scanner.lines[row],
    });
  };
  const check = (fits: (value: number, row: number) => boolean): void => {
    for (let row = 0; row < length; row++)
      if (outcomes[row] !== OUTCOME_MISSING && !fits(values[row], row)) reject(row);
  };
  if (others > 0) {
    const currency = sign && type.typeId === Type.Float ? { sign, decimal } : undefined;
    for (const row of rowsWith(outcomes, OUTCOME_NOT_A_NUMBER))
      values[row] = valueOfMoney(scanner.cell(row, index).text, currency) ?? reject(row);
    // JavaScript parses the few numbers that the kernel cannot round.
    for (const row of rowsWith(outcomes, OUTCOME_UNROUNDED)) values[row] = Number(plainText(row));
  }
  const base = { type, length, ...nullsAmong(outcomes, others && Number(outcomes.includes(OUTCOME_MISSING))) };
  if (type.typeId === Type.Float) return makeData({ ...base, data: values.slice() });
  if (type.typeId === Type.Null) {
    check(() => false);
    return makeData({ type, length });
  }
  if (type.typeId === Type.Bool) {
    check((value) => value === 0 || value === 1);
    return makeData({ ...base, data: packBits(length, (row) => values[row] === 1) });
  }
  // Int32 is chosen only after a first pass over the whole file, so these cells are known to fit.
  if ((type as Int).bitWidth === 32) return makeData({ ...base, data: new Int32Array(values) });
  const data = new BigInt64Array(length);
  check((value, row) => {
    const exact = Number.isSafeInteger(value)
      ? BigInt(value)
      : /^[-+]?\d+$/.test(plainText(row))
        ? BigInt(plainText(row))
        : undefined;
    data[row] = exact ?? 0n;
    return data[row] === exact;
  });
  return makeData({ ...base, data });
}

/** Rewrites a number that the scanner has accepted into the form that `Number` reads, so `1.234,5` becomes `1234.5`. */
export function withoutSeparators(text: string, decimal: DecimalMark): string {
  return text
    .replaceAll('−', '-')
    .replace(decimal === '.' ? /[^-+\d.e]/gi : /[^-+\d,e]/gi, '')
    .replace(',', '.');
}
