// Builds an instant from the parts that a text gives. A part that is out of range, or NaN, makes the result NaN.
import { addFraction } from '../../columns/to-double.js';
import { DAY_SECONDS } from '../../kernel/date-layout.js';
import { daysBefore } from '../../kernel/math.js';
import type { Zone } from './zone.js';

const SHORTEST_MONTH_DAYS = 28;

/** The seconds from 1970 to the start of a day, which is counted from 1 within `months` months. */
export function startOfDay(year: number, month: number, day: number, months = 1): number {
  const days = daysBefore(year, month) + day - 1;
  const isInMonth = day >= 1 && (day <= SHORTEST_MONTH_DAYS || days < daysBefore(year, month + months));
  return year >= 0 && month >= 1 && month <= 12 && isInMonth ? days * DAY_SECONDS : Number.NaN;
}

/** The seconds from midnight to a time. As in R, 24:00:00 and a leap second run over into what follows. */
export function timeOfDay(hour: number, minute: number, second: number): number {
  const seconds = 3600 * hour + 60 * minute + second;
  return (hour < 24 || seconds === DAY_SECONDS) && minute < 60 && second < 61 ? seconds : Number.NaN;
}

/** The instant of a time on a day. If the text gave an `offset` in seconds, that counts in place of the zone. */
export function instantOf(day: number, time: number, offset: number | undefined, zone: Zone): number {
  const second = Math.floor(time);
  return addFraction(offset === undefined ? zone.instantOf(day + second) : day + second - offset, time - second);
}
