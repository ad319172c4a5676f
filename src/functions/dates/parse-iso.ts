// Reads dates in ISO 8601. Regular expressions define what is taken. The layouts that nearly all programs write have a
// shortcut, which reads their digits by position and is about ten times as fast:
//
//     2024-03-10T14:30:15.250+02:00
//     0    5  8  11 14 17 20
import type { TextToNumber } from '../../columns/read-strings.js';
import { instantOf, startOfDay, timeOfDay } from './clock.js';
import { offsetIn, UTC, type Zone } from './zone.js';

/** The pattern of an offset from UTC. */
export const OFFSET = String.raw`Z|UTC|[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?`;
const ISO = new RegExp(
  String.raw`^\s*(\d{4})(-?)(\d\d)\2(\d\d)(?:[T ](\d\d)(?::?(\d\d)(?::?(\d\d(?:[.,]\d+)?))?)? ?(${OFFSET})?)?\s*$`,
  'i',
);
/** What R also reads without a format: slashes, and numbers without their leading zero. The year still comes first. */
const YEAR_FIRST = /^\s*(\d{4})([-/])(\d\d?)\2(\d\d?)(?: (\d\d?):(\d\d?)(?::(\d\d?(?:\.\d+)?))?)?\s*$/;

const [ZERO, DASH, PLUS, COLON, DOT, SPACE, T, Z] = Array.from('0-+:. TZ', (character) => character.charCodeAt(0));
// The lengths of 2024-03-10, of that with 14:30:15, and of +02:00.
const [DAY_LENGTH, TIME_LENGTH, OFFSET_LENGTH] = [10, 19, 6];
/** Holds a string for the shortcut. It has room for nanoseconds and an offset. */
const scratch = new Uint8Array(35);

function digitAt(bytes: Uint8Array, at: number): number {
  const digit = bytes[at] - ZERO;
  return digit >= 0 && digit <= 9 ? digit : Number.NaN;
}

function pairAt(bytes: Uint8Array, at: number): number {
  return 10 * digitAt(bytes, at) + digitAt(bytes, at + 1);
}

/** The shortcut. It gives NaN for any other layout. */
function parseCommon(bytes: Uint8Array, start: number, end: number, zone: Zone): number {
  const length = end - start;
  if (length < DAY_LENGTH || length > scratch.length || bytes[start + 4] !== DASH || bytes[start + 7] !== DASH)
    return Number.NaN;
  const year = 100 * pairAt(bytes, start) + pairAt(bytes, start + 2);
  const day = startOfDay(year, pairAt(bytes, start + 5), pairAt(bytes, start + 8));
  if (length === DAY_LENGTH) return zone.instantOf(day);
  const separator = bytes[start + DAY_LENGTH];
  if (
    length < TIME_LENGTH ||
    (separator !== T && separator !== SPACE) ||
    bytes[start + 13] !== COLON ||
    bytes[start + 16] !== COLON
  )
    return Number.NaN;
  let at = start + TIME_LENGTH;
  let ticks = pairAt(bytes, start + 17);
  let perSecond = 1;
  if (bytes[at] === DOT) {
    for (let next = at + 1; next < end && digitAt(bytes, next) >= 0 && perSecond < 1e9; at = ++next) {
      ticks = 10 * ticks + digitAt(bytes, next);
      perSecond *= 10;
    }
  }
  const time = timeOfDay(pairAt(bytes, start + 11), pairAt(bytes, start + 14), ticks / perSecond);
  return instantOf(day, time, at === end ? undefined : offsetAt(bytes, at, end), zone);
}

/** Reads "Z" or an offset such as "+02:00" as seconds. Anything else gives NaN. */
function offsetAt(bytes: Uint8Array, at: number, end: number): number {
  if (end - at === 1 && bytes[at] === Z) return 0;
  const sign = bytes[at] === PLUS ? 1 : bytes[at] === DASH ? -1 : Number.NaN;
  const hours = pairAt(bytes, at + 1);
  const isOffset = end - at === OFFSET_LENGTH && bytes[at + 3] === COLON && hours < 24;
  return isOffset ? sign * timeOfDay(hours, pairAt(bytes, at + 4), 0) : Number.NaN;
}

/**
 * Makes a parser that gives a text's instant in seconds since 1970, or NaN if it is no date.
 * @param zone The clock of text that has no offset.
 * @param isLenient Also takes what R's conversions do, such as 2024/3/1.
 * @param dropsTime Gives the start of the day as it is written, whatever time and offset follow.
 */
export function isoParser(zone: Zone, isLenient = false, dropsTime = false): TextToNumber {
  const ofBytes = (bytes: Uint8Array, start: number, end: number): number => {
    const instant = parseCommon(bytes, start, end, zone);
    return dropsTime && !Number.isNaN(instant) ? parseCommon(bytes, start, start + DAY_LENGTH, zone) : instant;
  };
  const parse = (text: string): number => {
    const length = Math.min(text.length, scratch.length);
    for (let at = 0; at < length; at++) scratch[at] = Math.min(text.charCodeAt(at), 0xff);
    const common = ofBytes(scratch, 0, text.length);
    const match = Number.isNaN(common) && (ISO.exec(text) ?? (isLenient && YEAR_FIRST.exec(text)));
    if (!match) return common;
    const day = startOfDay(Number(match[1]), Number(match[3]), Number(match[4]));
    const time = timeOfDay(Number(match[5] ?? 0), Number(match[6] ?? 0), Number(match[7]?.replace(',', '.') ?? 0));
    return dropsTime && time >= 0
      ? zone.instantOf(day)
      : instantOf(day, time, match[8] ? offsetIn(match[8]) : undefined, zone);
  };
  return Object.assign(parse, { ofBytes });
}

/** The parser of the date functions. They share it, and so share its answers for a dictionary's entries. */
export const parseIso = isoParser(UTC);
