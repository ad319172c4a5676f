// Dates under `+`, `-` and the comparisons. As in R, the arithmetic is on days, or on seconds if any date has a time.
import type { TextToNumber } from '../../columns/read-strings.js';
import { quote } from '../../errors.js';
import type { Chain } from '../../formula/tree.js';
import type { CompileContext } from '../arguments.js';
import { buffered, type DateValue, mapTexts, type NumberValue, type OperandValue } from '../values.js';
import { isoParser } from './parse-iso.js';
import { dateNumbers, inZone, numberDates } from './values.js';
import { UTC, type Zone } from './zone.js';

/**
 * Compiles a sum or a comparison in which some operand is a date. A date plus a number is a date, and the difference of
 * two is a number. Text, and a day beside a time, are taken on the clock of that time.
 *
 * @param combine Applies the chain's operators to numbers.
 */
export function compileDateChain(
  { operands, operators }: Chain,
  values: readonly OperandValue[],
  context: CompileContext,
  combine: (numbers: NumberValue[]) => NumberValue,
): NumberValue | DateValue {
  const timed = values.find((value) => value.type === 'date' && !value.isDay) as DateValue | undefined;
  // That time is read first, since the other operands need its zone.
  let zone = UTC;
  let times: Float64Array;
  const parsers = new Map<Zone, TextToNumber>();
  const parser = (): TextToNumber => {
    if (!parsers.has(zone)) parsers.set(zone, isoParser(zone, true, !timed));
    return parsers.get(zone) as TextToNumber;
  };
  let dateCount = 0;
  const numbers = values.map((value, at): NumberValue => {
    const node = operands[at];
    if (value.type !== 'date' && value.type !== 'string') return context.numbersOf(node, value);
    if (node.kind === 'literal' && Number.isNaN(parser()(String(node.value))))
      throw context.error(
        'FORMULA_SYNTAX',
        `${quote(node.value)} is no date. Write one such as "2024-03-10".`,
        node.span,
      );
    dateCount += operators[at - 1]?.text === '-' ? -1 : 1;
    if (value === timed) return { type: 'number', read: (_, out) => out.set(times) };
    const dates =
      value.type === 'date'
        ? value
        : inZone({ read: (window, out) => mapTexts(value, parser()).read(window, out) }, UTC);
    if (!timed) return dateNumbers({ ...dates, isDay: true });
    return {
      type: 'number',
      read(window, out) {
        dates.read(window, out);
        if (dates.isDay) for (let row = 0; row < out.length; row++) out[row] = zone.instantOf(out[row]);
      },
    };
  });
  const result = combine(numbers);
  const isDate = result.type === 'number' && dateCount === 1;
  if (!timed) return isDate ? numberDates(result, true) : result;
  const readTimes = buffered({
    type: 'number',
    read(window, out) {
      zone = timed.read(window, out);
    },
  });
  const read: DateValue['read'] = (window, out) => {
    times = readTimes(window);
    result.read(window, out);
    return zone;
  };
  return { type: isDate ? 'date' : result.type, read };
}
