// Makes dates from columns and from text, and turns them into days, numbers and text.
import type { TextToNumber } from '../../columns/read-strings.js';
import { quote, RFormulaError } from '../../errors.js';
import { DAY_SECONDS } from '../../kernel/date-layout.js';
import { type DateValue, mapInPlace, mapTexts, type NumberValue, type Value } from '../values.js';
import { isoParser } from './parse-iso.js';
import { findZone, UTC, type Zone } from './zone.js';

function zoneOfColumn(column: string, name: string): Zone {
  const zone = findZone(name);
  if (zone) return zone;
  const message = `Column ${quote(column)} has the unknown time zone ${quote(name)}. Give it one such as "Europe/Oslo".`;
  throw new RFormulaError('COLUMN_TYPE', message, { column });
}

/**
 * Reads a column that may hold dates in one table and text in the next. An Arrow column is on its own clock. Text and
 * `Date` objects cannot name one, and are on the clock of `zone`.
 */
export function columnDates(column: string, parse: TextToNumber, zone: Zone): DateValue {
  const fromText = mapTexts({ type: 'string', column, read: (window) => window.readStrings(column) }, parse);
  return {
    type: 'date',
    read(window, out) {
      const { type, zone: own } = window.describeDates(column);
      if (type === 'string') fromText.read(window, out);
      else window.readNumbers(column, out);
      return own === undefined ? zone : zoneOfColumn(column, own);
    },
  };
}

/** Reads a column that held dates at fit. If those were whole days, later data gives its days too. */
export function fittedDates(column: string, zone: string, isDay: boolean | undefined): DateValue {
  const clock = zoneOfColumn(column, zone);
  const dates = columnDates(column, isoParser(clock, false, isDay), clock);
  if (!isDay) return dates;
  const days = daysOf(dates);
  return { ...days, read: (window, out) => (window.describeDates(column).isDay ? dates : days).read(window, out) };
}

/** Returns the same instants on the clock of `zone`. */
export function inZone(instants: Pick<NumberValue, 'read'>, zone: Zone): DateValue {
  return {
    type: 'date',
    read(window, out) {
      instants.read(window, out);
      return zone;
    },
  };
}

/** Returns what the dates' own clock reads, in seconds since 1970. */
export function readingsOf(dates: DateValue): NumberValue {
  return { type: 'number', read: (window, out) => dates.read(window, out).toReadings(out) };
}

/** Returns the day that each date falls on, by its own clock. */
export function daysOf(dates: DateValue): DateValue {
  const starts = mapInPlace(readingsOf(dates), (cells) => {
    for (let row = 0; row < cells.length; row++) cells[row] = Math.floor(cells[row] / DAY_SECONDS) * DAY_SECONDS;
  });
  return { ...inZone(starts, UTC), isDay: true };
}

/** Returns the numbers that R keeps for dates: days since 1970, or seconds for those that have a time. */
export function dateNumbers({ isDay, read }: DateValue): NumberValue {
  return mapInPlace({ type: 'number', read }, (cells) => {
    if (isDay) for (let row = 0; row < cells.length; row++) cells[row] /= DAY_SECONDS;
  });
}

/** Turns dates into their numbers, and leaves any other value as it is. */
export function withoutDates<Other extends Value>(value: Other | DateValue): Other | NumberValue {
  return value.type === 'date' ? dateNumbers(value) : value;
}

/** The reverse of `dateNumbers`. It gives dates in UTC. */
export function numberDates(numbers: NumberValue, isDay: boolean | undefined): DateValue {
  const seconds = mapInPlace(numbers, (cells) => {
    if (isDay) for (let row = 0; row < cells.length; row++) cells[row] *= DAY_SECONDS;
  });
  return isDay ? daysOf(inZone(seconds, UTC)) : inZone(seconds, UTC);
}

/** Prints a clock's reading as R does: "2024-03-10 14:30:00", or only the day at midnight. NaN gives null. */
export function readingText(seconds: number): string | null {
  const iso: string | null = new Date(Math.floor(seconds) * 1000).toJSON();
  return iso?.replace(/(?:T00:00:00)?\.000Z/, '').replace('T', ' ') ?? null;
}
