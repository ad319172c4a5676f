// Reads dates from text: ISO 8601, or any layout that a format of R's `strptime` describes.
import { addFraction, POWERS_OF_TEN } from '../../columns/to-double.js';
import { DAY_SECONDS } from '../../kernel/date-layout.js';
import { daysBefore } from '../../kernel/math.js';
import { offsetIn, UTC, type Zone } from './zone.js';

/** Returns a text's instant in seconds since 1970, or NaN if it is no date. Text with no offset is read in `zone`, or UTC. */
export type DateParser = (text: string, zone?: Zone) => number;

const OFFSET = String.raw`Z|UTC|[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?`;
const ISO = new RegExp(
  String.raw`^\s*(\d{4})(-?)(\d\d)\2(\d\d)(?:[T ](\d\d)(?::?(\d\d)(?::?(\d\d(?:[.,]\d+)?))?)? ?(${OFFSET})?)?\s*$`,
  'i',
);
/** The layouts that nearly all programs write, in which each part has a fixed position. */
const COMMON_ISO = /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d:\d\d(?:\.\d{1,9})?Z?)?$/;
const ZERO = 48;
/** What R also reads without a format: slashes, and numbers without their leading zero. The year still comes first. */
const YEAR_FIRST = /^\s*(\d{4})([-/])(\d\d?)\2(\d\d?)(?: (\d\d?):(\d\d?)(?::(\d\d?(?:\.\d+)?))?)?\s*$/;

/** The seconds from 1970 to the start of a day, which is counted within `months` months. It is NaN if there is no such day. */
function startOfDay(year: number, month: number, day: number, months = 1): number {
  const days = daysBefore(year, month) + day - 1;
  return month >= 1 && month <= 12 && day >= 1 && days < daysBefore(year, month + months)
    ? days * DAY_SECONDS
    : Number.NaN;
}

/** The seconds from midnight to a time, or NaN. As in R, 24:00:00 and a leap second run over into what follows. */
function timeOfDay(hour: number, minute: number, second: number): number {
  const seconds = 3600 * hour + 60 * minute + second;
  return (hour < 24 || seconds === DAY_SECONDS) && minute < 60 && second < 61 ? seconds : Number.NaN;
}

/** The instant of a time on a day. An offset that the text gave counts in place of the zone. */
function instantOf(day: number, time: number, offset: string | undefined, zone = UTC): number {
  const second = Math.floor(time);
  const start = offset === undefined ? zone.instantOf(day + second) : day + second - offsetIn(offset);
  return addFraction(start, time - second);
}

/** Reads the digits of a text from `start` up to `end` as a number. */
function digitsAt(text: string, start: number, end: number): number {
  let number = 0;
  for (let at = start; at < end; at++) number = 10 * number + text.charCodeAt(at) - ZERO;
  return number;
}

/** Parses a text that matches `COMMON_ISO`. Reading its digits by position is several times as fast as capturing them. */
function parseCommonIso(text: string, zone: Zone | undefined): number {
  const day = startOfDay(digitsAt(text, 0, 4), digitsAt(text, 5, 7), digitsAt(text, 8, 10));
  if (text.length === 10) return instantOf(day, 0, undefined, zone);
  const isUtc = text.endsWith('Z');
  const end = text.length - Number(isUtc);
  const second = digitsAt(text, 17, 19) + (end > 20 ? digitsAt(text, 20, end) / POWERS_OF_TEN[end - 20] : 0);
  const time = timeOfDay(digitsAt(text, 11, 13), digitsAt(text, 14, 16), second);
  return instantOf(day, time, undefined, isUtc ? UTC : zone);
}

/**
 * Makes a parser of ISO 8601.
 * @param isLenient Also takes what R's conversions do, such as 2024/3/1.
 * @param dropsTime Gives the start of the day as it is written, whatever time and offset follow.
 */
export function isoParser(isLenient = false, dropsTime = false): DateParser {
  return (text, zone) => {
    if ((!dropsTime || text.length === 10) && COMMON_ISO.test(text)) return parseCommonIso(text, zone);
    const match = ISO.exec(text) ?? (isLenient && YEAR_FIRST.exec(text));
    if (!match) return Number.NaN;
    const day = startOfDay(Number(match[1]), Number(match[3]), Number(match[4]));
    const time = timeOfDay(Number(match[5] ?? 0), Number(match[6] ?? 0), Number(match[7]?.replace(',', '.') ?? 0));
    return dropsTime && time >= 0 ? instantOf(day, 0, undefined, zone) : instantOf(day, time, match[8], zone);
  };
}

/** Parses ISO 8601, as the date functions do with text. */
export const parseIso = isoParser();

const MONTHS =
  'jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?';
const MONTH_PREFIXES = MONTHS.split('|').map((name) => name.slice(0, 3));
/** Matches up to `most` digits, and gives none back to what follows. */
const digits = (most: number): string => String.raw` *(?:\d{${most}}|\d{1,${most}}(?!\d))`;
/** The pattern of each code. Its match is captured under the code's name. */
const CODES: Readonly<Record<string, string>> = {
  ...Object.fromEntries([...'ymdHIMS'].map((code) => [code, digits(2)])),
  Y: digits(4),
  j: digits(3),
  OS: String.raw`\d\d?(?:\.\d*)?`,
  b: MONTHS,
  a: '(?:sun|mon|tues|wednes|thurs|fri|satur)day|sun|mon|tue|wed|thu|fri|sat',
  p: '[ap]m',
  z: ` *(?:${OFFSET})`,
};
/** The codes that stand for others. `%D` is left out, since R prints it with the month first but reads it otherwise. */
const ALIASES: Readonly<Record<string, string>> = {
  F: '%Y-%m-%d',
  T: '%H:%M:%S',
  R: '%H:%M',
  e: '%d',
  k: '%H',
  l: '%I',
  B: '%b',
  h: '%b',
  A: '%a',
};
/** In two digits, the years from this one up are in the 1900s. */
const FIRST_SHORT_YEAR = 69;

/**
 * Makes a parser for a format such as "%d/%m/%Y". As in R, names are English, and text after the format's end is ignored.
 * A format with only a time gives it on 1 January 1970.
 * @param refuse Creates the error for a format that cannot be used.
 */
export function formatParser(format: string, refuse: (problem: string) => Error): DateParser {
  const codes = new Set<string>();
  const source = format
    .replace(/%(.)/g, (whole, code: string) => ALIASES[code] ?? whole)
    .replace(/%(OS|.?)|\s+|\W/g, (whole, code: string | undefined) => {
      if (code === undefined || code === '%') return whole.trim() ? `\\${whole[0]}` : '\\s*';
      if (!CODES[code] || codes.has(code))
        throw refuse(
          `cannot use ${whole} there. It takes each of %${Object.keys({ ...CODES, ...ALIASES }).join(' %')} once.`,
        );
      codes.add(code);
      return `(?<${code}>${CODES[code]})`;
    });
  const has = (any: string): boolean => [...any].some((code) => codes.has(code));
  if (has('Yymbdj') ? !(has('Yy') && (has('j') || (has('mb') && has('d')))) : !has('HI'))
    throw refuse('needs a format with a year, a month and a day, such as "%d/%m/%Y".');
  const pattern = new RegExp(`^${source}`, 'i');
  return (text, zone) => {
    const found: Partial<Record<string, string>> | undefined = pattern.exec(text)?.groups;
    if (!found) return Number.NaN;
    const { Y = 1970, y, m = 1, b, d = 1, j, H = 0, I, p, M = 0, S = 0, OS = S, z } = found;
    const year = y ? Number(y) + (Number(y) < FIRST_SHORT_YEAR ? 2000 : 1900) : Number(Y);
    const month = b ? MONTH_PREFIXES.indexOf(b.slice(0, 3).toLowerCase()) + 1 : Number(m);
    if (I && !(Number(I) >= 1 && Number(I) <= 12)) return Number.NaN;
    const hour = I ? (Number(I) % 12) + (p?.toLowerCase() === 'pm' ? 12 : 0) : Number(H);
    const day = j ? startOfDay(year, 1, Number(j), 12) : startOfDay(year, month, Number(d));
    return instantOf(day, timeOfDay(hour, Number(M), Number(OS)), z, zone);
  };
}
