// The Gregorian calendar, for the date functions of formulas. src/kernel/math.ts calls it.
//
// Months have uneven lengths, and leap days interrupt them. Both problems go away in a year that starts on 1 March: the
// leap day is then the last, and the months repeat as 31, 30, 31, 30, 31, which is 153 days for every five. The calendar
// also repeats every 400 years, so whole such eras are added first, to keep all the numbers positive.
//
// For example, 10 January 2024 is day 315 of the year that starts in March 2023. (5 * 315 + 2) / 153 is 10, so it is in
// the month ten after March, which starts on day (153 * 10 + 2) / 5 = 306.
import {
  DATE_PART_DAY,
  DATE_PART_HOUR,
  DATE_PART_ISOWEEK,
  DATE_PART_MINUTE,
  DATE_PART_MONTH,
  DATE_PART_SECOND,
  DATE_PART_WDAY,
  DATE_PART_YEAR,
  DAY_SECONDS,
  MAX_DATE_SECONDS,
} from '../src/kernel/date-layout';
import { getF64, setF64 } from './memory';

const MINUTE_SECONDS = 60;
const HOUR_SECONDS = 3600;
const WEEK_DAYS = 7;
const FIVE_MONTHS_DAYS: u32 = 153;
const FOUR_YEARS_DAYS: u32 = 1461;
const ERA_DAYS: u32 = 146097;
const ERA_YEARS: u32 = 400;
/** Enough eras to make the earliest date positive. */
const ADDED_ERAS: u32 = 700;
/** The count of 1 January 1970, where day 0 is 1 March of the year 0, moved back by the added eras. */
const EPOCH_DAY: u32 = 719468 + ADDED_ERAS * ERA_DAYS;
/** Day 0 is a Wednesday. Adding these makes it a count from a Sunday, or from a Monday. */
const FROM_SUNDAY = 3;
const FROM_MONDAY = 2;
/** The days from a Monday to its Thursday. */
const THURSDAY = 3;
/** January, counted from 0 for March. */
const JANUARY: u32 = 10;

/** The day on which a year's March starts. */
function startOfYear(year: u32): u32 {
  return (year * FOUR_YEARS_DAYS) / 4 - year / 100 + year / ERA_YEARS;
}

/** The day of the year on which a month starts, both counted from 0 in March. */
function startOfMonth(month: u32): u32 {
  return (FIVE_MONTHS_DAYS * month + 2) / 5;
}

/**
 * The year that holds a day, where years start in March. Counted in quarter days, an average century is `ERA_DAYS` long
 * and an average year `FOUR_YEARS_DAYS`, so one division gives the centuries and another the years in the last. `+ 3`
 * and `| 3` move to a day's last quarter, which puts each leap day at the end of its period.
 */
function yearOf(day: u32): u32 {
  const quarterDays: u32 = 4 * day + 3;
  return (quarterDays / ERA_DAYS) * 100 + ((quarterDays % ERA_DAYS) | 3) / FOUR_YEARS_DAYS;
}

/** The days since the last 1 January. */
function daysSinceJanuary(day: u32): u32 {
  const january = startOfMonth(JANUARY);
  return day - january - startOfYear(yearOf(day - january));
}

/** Returns one part of a clock's reading, which is given as seconds since 1970. NaN and absurd readings give NaN. */
export function datePartOf(seconds: f64, part: i32): f64 {
  if (!(abs(seconds) <= MAX_DATE_SECONDS)) return NaN;
  const whole = floor(seconds);
  const days = floor(whole / DAY_SECONDS);
  const time = <u32>(whole - days * DAY_SECONDS);
  if (part === DATE_PART_HOUR) return time / HOUR_SECONDS;
  if (part === DATE_PART_MINUTE) return (time % HOUR_SECONDS) / MINUTE_SECONDS;
  if (part === DATE_PART_SECOND) return <f64>(time % MINUTE_SECONDS) + (seconds - whole);
  const day = EPOCH_DAY + <i32>days;
  if (part === DATE_PART_WDAY) return ((day + FROM_SUNDAY) % WEEK_DAYS) + 1;
  // An ISO week runs from Monday, and belongs to the year that holds its Thursday.
  if (part === DATE_PART_ISOWEEK)
    return daysSinceJanuary(day - ((day + FROM_MONDAY) % WEEK_DAYS) + THURSDAY) / WEEK_DAYS + 1;
  const year = yearOf(day);
  const dayOfYear = day - startOfYear(year);
  const month: u32 = (5 * dayOfYear + 2) / FIVE_MONTHS_DAYS;
  if (part === DATE_PART_YEAR) return <i32>(year - ADDED_ERAS * ERA_YEARS + <u32>(month >= JANUARY));
  if (part === DATE_PART_MONTH) return ((month + 2) % 12) + 1;
  if (part === DATE_PART_DAY) return dayOfYear - startOfMonth(month) + 1;
  return daysSinceJanuary(day) + 1;
}

/** Replaces each reading by one of its parts. */
export function dateParts(numbers: usize, rows: i32, part: i32): void {
  for (let row = 0; row < rows; row++) setF64(numbers, row, datePartOf(getF64(numbers, row), part));
}

/** Returns the days from 1970 to the first of a month, which is counted from 1. Month 13 is the next year's first. */
export function daysBefore(year: i32, month: i32): i32 {
  const sinceMarch = (<u32>year + ADDED_ERAS * ERA_YEARS) * 12 + month - 3;
  return startOfYear(sinceMarch / 12) + startOfMonth(sinceMarch % 12) - EPOCH_DAY;
}
