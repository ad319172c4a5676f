// Tells dates and amounts from other text. A date is only recognised, never read, so 01/02/2024 needs no guess.
import type { CellKind } from './evidence.js';

const MONTH =
  '(?:jan|feb|f[eé]v|m[aä]r|apr|a[bv]r|ma[iy]|ju[nl]|jui|aug|ago|ao[uû]|sep|o[ck]t|nov|d[eéi][cz]|ene)\\p{L}{0,6}\\.?';
const DAY = '(?:0?[1-9]|[12]\\d|3[01])';
const ORDINAL = `${DAY}(?:st|nd|rd|th|\\.)?`;
const YEAR = '(?:\\d{4}|\\d\\d)';
const DATE = [
  `\\d{4}[-/.](?:0?[1-9]|1[0-2])[-/.]${DAY}`,
  `${DAY}[-/]${DAY}[-/]${YEAR}`,
  // Versions look like 1.2.10, so a short year needs the rest in two digits.
  `${DAY}\\. ?${DAY}\\. ?\\d{4}|[0-3]\\d\\.[01]\\d\\.\\d\\d`,
  `${ORDINAL}[- /]?(?:de )?${MONTH}[- /,]{0,2}(?:de )?${YEAR}`,
  `${MONTH}[- /]${ORDINAL}[- /,]{1,2}${YEAR}`,
  `${MONTH} +${DAY} \\d\\d:\\d\\d:\\d\\d (?:\\S{1,6} )?\\d{4}`,
  `\\d{4}[- ]${MONTH}[- ]${DAY}`,
  '\\d{4}[年년] ?\\d\\d?[月월] ?\\d\\d?[日일]',
  '\\d{8}T\\d{4,6}Z?',
].join('|');
const ZONE = '(?: ?(?:[A-Z]{1,4})?(?:[+-]\\d\\d(?::?\\d\\d)?)?(?: ?[([].{1,40}[)\\]])?)';
const TIME = `\\d\\d?:\\d\\d(?::\\d\\d(?:[.,]\\d{1,9})?)?(?:\\s?[ap]\\.?m\\.?)?${ZONE}`;
const WEEKDAY = '(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? )?';
const WHOLE_DATE = `^${WEEKDAY}(?:${DATE})(?:(?:T|,? +(?:at )?)${TIME}|Z)?$`;

const DIGITS = "[-+−]?\\d[\\d.,'\\s]*";
const AMOUNT = `^(?:[-+−(]?(?:\\p{Sc}|[A-Z]{1,2}\\$|USD|EUR|GBP|CHF)\\s?${DIGITS}\\)?|${DIGITS}(?:[%‰°]\\p{L}?|\\p{Sc}|\\s[\\p{L}/²³]{1,4})|\\(${DIGITS}\\))$`;
const LONGEST = 80;
/** Neither a date nor an amount: text with no digit, or a name such as x1. */
const PLAIN_WORD = /^(?:\D*|(?!USD|EUR|GBP|CHF)[a-zA-Z_]\w*)$/;

/** They take over 10 ms to compile, and most files have no cell that needs them. */
let patterns: { readonly date: RegExp; readonly amount: RegExp } | undefined;

export function kindOfWord(text: string): Extract<CellKind, 'date' | 'amount' | 'word'> {
  if (text.length > LONGEST || PLAIN_WORD.test(text)) return 'word';
  patterns ??= { date: new RegExp(WHOLE_DATE, 'iu'), amount: new RegExp(AMOUNT, 'u') };
  return patterns.date.test(text.trim()) ? 'date' : patterns.amount.test(text) ? 'amount' : 'word';
}

/** How far plain words have outnumbered dates and amounts in a run of cells: at its start, at most, and at its end. */
export interface SorterCourse {
  readonly start: number;
  highest: number;
  end: number;
}

/** Once plain words lead by more than this, the column is plainly one of words. */
export const MAX_WORD_LEAD = 200;

/** Sorts a column's words. Matching each cell would cost more than reading it, so it gives up when it can. */
export class WordSorter {
  readonly course: SorterCourse;
  private last: { text: string; kind: CellKind } | undefined;

  constructor(lead = 0) {
    this.course = { start: lead, highest: lead, end: lead };
  }

  get hasGivenUp(): boolean {
    return this.course.end > MAX_WORD_LEAD;
  }

  kindOf(text: string): CellKind {
    if (this.hasGivenUp) return 'word';
    if (this.last?.text !== text) this.last = { text, kind: kindOfWord(text) };
    const { course } = this;
    course.end += this.last.kind === 'word' ? 1 : -1;
    course.highest = Math.max(course.highest, course.end);
    return this.last.kind;
  }
}
