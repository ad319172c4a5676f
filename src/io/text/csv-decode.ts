// Split cells to Arrow columns.
import { type Data, type Field, type Int, makeData, type Schema, Type, type Utf8 } from 'apache-arrow';
import { nullsOf, packBits } from '../../columns/arrow-output.js';
import { OUTCOME_HARD, OUTCOME_MISFIT, OUTCOME_MISSING } from '../../kernel/csv-layout.js';
import { batchOf, type Chunk, type Place } from '../format.js';
import type { Split } from './csv-rows.js';
import type { Decimal } from './csv-survey.js';
import { misfit } from './evidence.js';

/** How one column's cells are read. */
export interface CsvColumn {
  readonly index: number;
  readonly decimal: Decimal;
  readonly hasBareNulls: boolean;
}

export function decodeSplit(split: Split, columns: readonly CsvColumn[], schema: Schema, place: Place): Chunk {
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

function nullsAmong(outcomes: Uint8Array, others: number): ReturnType<typeof nullsOf> {
  return others === 0 ? { nullCount: 0 } : nullsOf(outcomes.length, (row) => outcomes[row] === OUTCOME_MISSING);
}

function textColumn({ scanner }: Split, { index, hasBareNulls }: CsvColumn, { type }: Field<Utf8>): Data {
  const { offsets, bytes, outcomes, others } = scanner.readText(index, hasBareNulls);
  return makeData({
    type,
    length: scanner.rows,
    valueOffsets: offsets.slice(),
    data: bytes.slice(),
    ...nullsAmong(outcomes, others),
  });
}

/** Numbers, booleans, or a column that should hold only missing values. */
function numberColumn(
  { scanner, firstLine }: Split,
  { index, decimal }: CsvColumn,
  { name, type }: Field,
  file: string,
): Data {
  const { values, outcomes, others } = scanner.readNumbers(index, decimal);
  const { rows: length } = scanner;
  const plainText = (row: number): string => withoutSeparators(scanner.cell(row, index).text, decimal);
  const refuse = (row: number): never => {
    throw misfit(name, type, { text: scanner.cell(row, index).text, file, line: firstLine + scanner.lines[row] });
  };
  const check = (fits: (value: number, row: number) => boolean): void => {
    for (let row = 0; row < length; row++)
      if (outcomes[row] !== OUTCOME_MISSING && !fits(values[row], row)) refuse(row);
  };
  if (others > 0) {
    if (outcomes.includes(OUTCOME_MISFIT)) refuse(outcomes.indexOf(OUTCOME_MISFIT));
    for (let row = outcomes.indexOf(OUTCOME_HARD); row >= 0; row = outcomes.indexOf(OUTCOME_HARD, row + 1))
      values[row] = Number(plainText(row));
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
  // Only a whole file's first pass chooses 32 bits, so these cells are known to fit.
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

/** A number that the scanner has accepted, as JavaScript reads it. */
export function withoutSeparators(text: string, decimal: Decimal): string {
  return text
    .replaceAll('−', '-')
    .replace(decimal === '.' ? /[^-+\d.e]/gi : /[^-+\d,e]/gi, '')
    .replace(',', '.');
}
