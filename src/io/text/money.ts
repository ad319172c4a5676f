// Amounts of money, such as `$1,200.50`, `-3,20 €` or `(£5)`. A column with one currency throughout is read as numbers.
// Amounts in two currencies cannot be compared, so such a column stays text.
import { quote } from '../../errors.js';
import type { DecimalMark } from './csv-column.js';
import { REWRITTEN } from './spelling.js';
import { ambiguousMarkError, describeCell, type ExampleCell, type TypeStats } from './type-stats.js';

/** One amount: its currency's sign, and its value under each decimal mark with which it is a number. */
export type Money = { readonly sign: string } & Readonly<Record<DecimalMark, number | undefined>>;

/** How to read the amounts of one column. */
export interface Currency {
  readonly sign: string;
  readonly decimal: DecimalMark;
}

/** Which decimal mark an amount shows. `$5` has the same value under both, and `$1,200` an ambiguous one. */
type ShownMark = DecimalMark | 'none' | 'ambiguous';

/** Some amounts with the same sign that show the same mark. */
interface MoneyCount {
  readonly sign: string;
  readonly mark: ShownMark;
  count: number;
  readonly example: ExampleCell;
}

/** The amounts of a column, in order of first appearance. It is plain data, so a worker can return it. */
export type MoneyCounts = Map<string, MoneyCount>;

/** Symbols, codes and local names. Those that more often mean something else, as in "PHP 8" or "R 2", are not here. */
const SIGN = [
  '[A-Z]{0,2}\\p{Sc}',
  'USD|EUR|GBP|CHF|JPY|CNY|RMB|CAD|AUD|NZD|HKD|SGD|TWD|KRW|INR|IDR|THB|MYR|VND|AED|ILS|TRY|ZAR|NGN|MXN|BRL|ARS|CLP',
  'SEK|NOK|DKK|ISK|PLN|CZK|HUF|RON|BGN|RUB|UAH',
  '(?:kr|Rs|Rp|руб|грн|лв)\\.?|zł|Kč|Ft|lei|TL|[円元원]',
].join('|');
/** The signs that are written with a decimal point nearly everywhere. */
const POINT_SIGN = /^(?:(?:US)?\$|[£¥₹円元원]|USD|GBP|JPY|CNY|AUD|INR|Rs\.?)$/;
/** How Excel's accounting format shows zero. */
export const ACCOUNTING_ZERO = /^\s*(?:[$€£¥₹]\s*-|-\s*[$€£¥₹])\s*$/;
/** What may stand around the digits, once spaces are gone and the sign is `$`. The first group is set if negative. */
const FRAME = /^(?:(-\$0|\$-0|-0\$|\(\$0\)|\$\(0\)|\(0\$\)|\(0\)\$)|\+?\$0|\$\+0|\+?0\$)$/;
const DIGITS = /[.,]?\d(?:[\d.,'’\s]*\d)?/;
const NUMBER_WITH: Record<DecimalMark, RegExp> = {
  '.': /^(?:\d*|[1-9]\d{0,2}(?:[,'’\s]\d{2,3})*[,'’\s]\d{3})(?:\.\d+)?$/,
  ',': /^(?:\d*|[1-9]\d{0,2}(?:[.'’\s]\d{3})+)(?:,\d+)?$/,
};

/** Compiled on first use, since most files have no cell that needs it. */
let signPattern: RegExp | undefined;

/** Parses an amount, or returns undefined if the text is not a number with one currency sign before or after it. */
export function moneyOf(text: string): Money | undefined {
  signPattern ??= new RegExp(SIGN, 'u');
  const sign = signPattern.exec(text)?.[0];
  if (sign && ACCOUNTING_ZERO.test(text)) return { sign, '.': 0, ',': 0 };
  const rest = sign ? text.replace(sign, () => '$') : '';
  const digits = DIGITS.exec(rest)?.[0];
  const frame = digits && FRAME.exec(rest.replace(digits, '0').replace(/\s/g, '').replace('−', '-'));
  if (!sign || !frame) return undefined;
  const valueWith = (mark: DecimalMark, separators: RegExp): number | undefined =>
    NUMBER_WITH[mark].test(digits)
      ? (frame[1] ? -1 : 1) * Number(digits.replace(separators, '').replace(',', '.'))
      : undefined;
  const money = { sign, '.': valueWith('.', /[^\d.]/g), ',': valueWith(',', /[^\d,]/g) };
  return (money['.'] ?? money[',']) === undefined ? undefined : money;
}

/** The value of a cell in a column of this currency, or undefined if it is no such amount. */
export function valueOfMoney(text: string, currency: Currency | undefined): number | undefined {
  const money = currency && moneyOf(text);
  return money && money.sign === currency.sign ? money[currency.decimal] : undefined;
}

/** Counts one amount. `example` is called only for the first of its sign and mark. */
export function countMoney(counts: MoneyCounts, money: Money, example: () => ExampleCell): void {
  const { sign, '.': withPoint, ',': withComma } = money;
  const mark =
    withComma === undefined ? '.' : withPoint === undefined ? ',' : withPoint === withComma ? 'none' : 'ambiguous';
  const known = counts.get(mark + sign);
  if (known) known.count++;
  else counts.set(mark + sign, { sign, mark, count: 1, example: example() });
}

/** The number of amounts that show this mark, or of all of them. */
export function countOfMoney(counts: MoneyCounts, shown?: ShownMark): number {
  return [...counts.values()].reduce((sum, { mark, count }) => sum + ((shown ?? mark) === mark ? count : 0), 0);
}

/** The first amount such as `€1.200`, whose value depends on the decimal mark. */
export function firstAmbiguous(counts: MoneyCounts): ExampleCell | undefined {
  return [...counts.values()].find(({ mark }) => mark === 'ambiguous')?.example;
}

/** Whether there are amounts, and all are in currencies that go with a decimal point. */
export function suggestsPoint(counts: MoneyCounts): boolean {
  return counts.size > 0 && [...counts.values()].every(({ sign }) => POINT_SIGN.test(sign));
}

/**
 * Adds a column's amounts to its `stats`: those in its commonest currency as numbers, and any others as text.
 * @param decimal The column's mark, or undefined if nothing has shown what its ambiguous cells mean.
 */
export function addMoney(stats: TypeStats, name: string, counts: MoneyCounts, decimal: DecimalMark | undefined): void {
  if (counts.size === 0) return;
  const bySign = new Map<string, number>();
  for (const { sign, count } of counts.values()) bySign.set(sign, (bySign.get(sign) ?? 0) + count);
  const [commonest] = [...bySign].reduce((a, b) => (b[1] > a[1] ? b : a));
  for (const { sign, mark, count, example } of counts.values()) {
    const isNumber = sign === commonest && mark !== (decimal === ',' ? '.' : ',');
    stats.add(isNumber ? 'real' : 'amount', count, () => example);
    if (!isNumber) continue;
    stats.currency ??= { sign, example };
    if (mark === 'ambiguous' && !decimal) stats.numberError ??= ambiguousMarkError(name, example);
  }
  stats.spelling = REWRITTEN;
  if (!stats.currency) return;
  stats.numberNotes.unshift(
    `Column ${quote(name)} is read as numbers, without the ${quote(commonest)} that ${describeCell(stats.currency.example)} has.`,
  );
}
