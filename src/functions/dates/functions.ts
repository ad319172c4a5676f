// The date functions of formulas: lubridate's parts of a date, `with_tz`, `as.Date` and `as.POSIXct`.
import { quote } from '../../errors.js';
import * as layout from '../../kernel/date-layout.js';
import { takeDatePart } from '../../kernel/math.js';
import type { Arguments, FunctionDefinition } from '../arguments.js';
import { textsOf } from '../as-texts.js';
import { type DateValue, mapInPlace, mapTexts, type NumberValue, type SingleValue } from '../values.js';
import { formatParser } from './parse-format.js';
import { isoParser, parseIso } from './parse-iso.js';
import { columnDates, daysOf, inZone, numberDates, readingsOf } from './values.js';
import { findZone, UTC, type Zone } from './zone.js';

const WEEK_DAYS = 7;

/** Takes a value as dates, and parses it if it is text. */
function asDates(call: Arguments, x: SingleValue, parse = parseIso, zone = UTC, hasFormat = false): DateValue {
  if (x.type === 'date') return x;
  if (x.type === 'null') return inZone(x, zone);
  if (x.type !== 'string')
    throw call.error(
      'takes dates or ISO 8601 text. Convert numbers first: as.Date() takes days since 1970, or a format, and as.POSIXct() seconds.',
      'COLUMN_TYPE',
    );
  if (x.dates) return x.dates;
  if (x.column === undefined || hasFormat) return inZone(mapTexts(x, parse), zone);
  call.context.allowDates(x.column, true);
  return columnDates(x.column, parse, zone);
}

/** Looks up a zone. An empty name, which in R is the machine's zone, is UTC. */
function zoneNamed(call: Arguments, name: string): Zone {
  const zone = findZone(name || 'UTC');
  if (zone) return zone;
  // A format such as "YYYY-MM-DD" has no "%", so it is taken for a zone.
  const advice = /yy/i.test(name) ? 'a format as "%Y-%m-%d %H:%M"' : 'one such as "Europe/Oslo", "UTC" or "+05:30"';
  throw call.error(`knows no time zone ${quote(name)}. Write ${advice}.`);
}

function partOf(call: Arguments, part: number): NumberValue {
  return mapInPlace(readingsOf(asDates(call, call.single('x'))), (cells) => takeDatePart(cells, part));
}

function datePart(part: number): FunctionDefinition {
  return { params: ['x'], make: (call) => partOf(call, part) };
}

/** Defines `as.Date` or `as.POSIXct`. They take text, dates, and numbers that count days or seconds from `origin`. */
function conversion(isDay: boolean): FunctionDefinition {
  return {
    params: ['x', 'format', 'tz', 'origin'],
    make(call) {
      let [format, tz] = [call.text('format'), call.text('tz')];
      // R's as.POSIXct has the zone before the format. Only a format has a "%", so either order can be taken.
      if (!isDay && format?.includes('%') === false && tz?.includes('%') !== false) [format, tz] = [tz, format];
      const zone = zoneNamed(call, tz ?? '');
      const parse =
        format === undefined
          ? isoParser(zone, true, isDay && !tz)
          : formatParser(format, zone, (problem) => call.error(problem));
      const origin = isoParser(UTC, true)(call.text('origin') ?? '1970-01-01');
      if (Number.isNaN(origin)) throw call.error('needs an origin such as "1970-01-01".');
      let x = call.single('x');
      if (x.type === 'number' && format !== undefined) x = textsOf(x, 'spark');
      if (x.type === 'number') {
        const shift = isDay ? origin / layout.DAY_SECONDS : origin;
        const addOrigin = (cells: Float64Array): void => {
          for (let row = 0; row < cells.length; row++) cells[row] += shift;
        };
        x = numberDates(mapInPlace(x, addOrigin), isDay);
      }
      const dates = asDates(call, x, parse, zone, format !== undefined);
      if (isDay && dates.isDay) return dates;
      const zoned = tz === undefined ? { ...dates, isDay: false } : inZone(dates, zone);
      return isDay ? daysOf(zoned) : zoned;
    },
  };
}

/** The date functions, by name. */
export const DATE_FUNCTIONS: Readonly<Record<string, FunctionDefinition>> = {
  year: datePart(layout.DATE_PART_YEAR),
  quarter: {
    params: ['x'],
    make: (call) =>
      mapInPlace(partOf(call, layout.DATE_PART_MONTH), (cells) => {
        for (let row = 0; row < cells.length; row++) cells[row] = Math.ceil(cells[row] / 3);
      }),
  },
  month: datePart(layout.DATE_PART_MONTH),
  day: datePart(layout.DATE_PART_DAY),
  wday: {
    params: ['x', 'week_start'],
    make(call) {
      // The week's first day is counted from 1 for Monday, so the usual Sunday is 7.
      const shift = WEEK_DAYS - (call.count('week_start', 1, WEEK_DAYS) ?? WEEK_DAYS);
      return mapInPlace(partOf(call, layout.DATE_PART_WDAY), (cells) => {
        if (shift > 0)
          for (let row = 0; row < cells.length; row++) cells[row] = ((cells[row] - 1 + shift) % WEEK_DAYS) + 1;
      });
    },
  },
  yday: datePart(layout.DATE_PART_YDAY),
  isoweek: datePart(layout.DATE_PART_ISOWEEK),
  hour: datePart(layout.DATE_PART_HOUR),
  minute: datePart(layout.DATE_PART_MINUTE),
  second: datePart(layout.DATE_PART_SECOND),
  with_tz: {
    params: ['x', 'tzone'],
    make(call) {
      call.node('tzone');
      return inZone(asDates(call, call.single('x')), zoneNamed(call, call.text('tzone') ?? ''));
    },
  },
  'as.Date': conversion(true),
  'as.POSIXct': conversion(false),
};
