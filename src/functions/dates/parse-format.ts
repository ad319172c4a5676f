// Reads dates in any layout that a format of R's `strptime` describes, by turning the format into a regular expression.
import type { TextToNumber } from '../../columns/read-strings.js';
import { instantOf, startOfDay, timeOfDay } from './clock.js';
import { OFFSET } from './parse-iso.js';
import { offsetIn, type Zone } from './zone.js';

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
 * @param zone The clock of text that has no offset.
 * @param refuse Creates the error for a format that cannot be used.
 */
export function formatParser(format: string, zone: Zone, refuse: (problem: string) => Error): TextToNumber {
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
  return (text) => {
    const found: Partial<Record<string, string>> | undefined = pattern.exec(text)?.groups;
    if (!found) return Number.NaN;
    const { Y = 1970, y, m = 1, b, d = 1, j, H = 0, I, p, M = 0, S = 0, OS = S, z } = found;
    const year = y ? Number(y) + (Number(y) < FIRST_SHORT_YEAR ? 2000 : 1900) : Number(Y);
    const month = b ? MONTH_PREFIXES.indexOf(b.slice(0, 3).toLowerCase()) + 1 : Number(m);
    if (I && !(Number(I) >= 1 && Number(I) <= 12)) return Number.NaN;
    const hour = I ? (Number(I) % 12) + (p?.toLowerCase() === 'pm' ? 12 : 0) : Number(H);
    const day = j ? startOfDay(year, 1, Number(j), 12) : startOfDay(year, month, Number(d));
    return instantOf(day, timeOfDay(hour, Number(M), Number(OS)), z ? offsetIn(z) : undefined, zone);
  };
}
