// Tells dates and amounts from other text, so that the user can be told about such columns. A date is only recognised
// and never parsed, so it does not matter whether 01/02/2024 is in January or February.
import { ACCOUNTING_ZERO, type Money, moneyOf } from './money.js';
import type { CellKind } from './type-stats.js';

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
/** Longer text is never taken for a date or an amount. */
const MAX_MATCH_LENGTH = 80;
/** A quick test for what is neither a date nor an amount: text with no digit, or a name such as x1. */
const PLAIN_WORD = /^(?:\D*|(?!USD|EUR|GBP|CHF|JPY|kr\d)[a-zA-Z_]\w*)$/;
const isPlainWord = (text: string): boolean => text.length > MAX_MATCH_LENGTH || PLAIN_WORD.test(text);

/** The patterns are compiled on first use, since that takes over 10 ms and most files have no cell that needs them. */
let patterns: { readonly date: RegExp; readonly amount: RegExp } | undefined;

/** Classifies a cell that is not a number as a date, an amount such as $5 or 12%, or a plain word. */
export function kindOfWord(text: string): Extract<CellKind, 'date' | 'amount' | 'word'> {
  if (isPlainWord(text)) return 'word';
  patterns ??= { date: new RegExp(WHOLE_DATE, 'iu'), amount: new RegExp(AMOUNT, 'u') };
  return patterns.date.test(text.trim()) ? 'date' : patterns.amount.test(text) ? 'amount' : 'word';
}

/**
 * The word lead over a run of cells: at its start, at its highest, and at its end. The lead is the number of plain
 * words so far, less the number of dates and amounts.
 */
export interface WordLead {
  readonly start: number;
  highest: number;
  end: number;
}

/** Once the lead is above this, the column is taken to hold plain words. */
export const MAX_WORD_LEAD = 200;

/**
 * Classifies the words of one column in order. Matching every cell would cost more than reading it, so once the lead
 * passes `MAX_WORD_LEAD` it gives up, and calls every later cell a plain word.
 */
export class WordClassifier {
  readonly lead: WordLead;
  /** The last answer, kept because neighbouring cells are often equal. */
  private last: { text: string; kind: CellKind; money: Money | undefined } | undefined;

  constructor(startLead = 0) {
    this.lead = { start: startLead, highest: startLead, end: startLead };
  }

  get hasGivenUp(): boolean {
    return this.lead.end > MAX_WORD_LEAD;
  }

  /** The amount in the last cell whose kind was `money`. */
  get money(): Money {
    return this.last?.money as Money;
  }

  kindOf(text: string): CellKind {
    if (this.hasGivenUp) return 'word';
    if (this.last?.text !== text) {
      const money = isPlainWord(text) && !ACCOUNTING_ZERO.test(text) ? undefined : moneyOf(text);
      this.last = { text, kind: money ? 'money' : kindOfWord(text), money };
    }
    const { lead } = this;
    lead.end += this.last.kind === 'word' ? 1 : -1;
    lead.highest = Math.max(lead.highest, lead.end);
    return this.last.kind;
  }
}
