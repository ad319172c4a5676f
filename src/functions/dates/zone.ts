// Time zones, which turn an instant into the reading of a clock and back. Both are counted in seconds since 1970.
//
// The problem: `Intl` knows every zone's offset from UTC, but takes microseconds to tell one, and cannot list the changes
// of clocks. So time is cut into spans that are too short for two changes. When a row falls in a new span, `Intl` gives
// the offsets at its ends. If they differ, a binary search finds the second of the change. Later rows need no lookup.
import { DAY_SECONDS, MAX_DATE_SECONDS } from '../../kernel/date-layout.js';

/** About six days. No zone has changed its clocks twice in so short a time. */
const SPAN_SECONDS = 2 ** 19;
const MAX_CACHED_SPANS = 2 ** 17;
/** A zone that is a fixed offset, as Arrow and Java write it. */
const FIXED_ZONE = /^(?:GMT)?[+-]\d\d:?\d\d$/;
const OFFSET = /([+-])(\d\d):?(\d\d)?:?(\d\d)?$/;

/** Returns the seconds of the offset that a text ends with, such as "-05:00", or 0 for one such as "Z". */
export function offsetIn(text: string): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] = OFFSET.exec(text) ?? [];
  return (sign === '-' ? -1 : 1) * (3600 * Number(hours) + 60 * Number(minutes) + Number(seconds));
}

/** A span's offsets before and after its change of clocks. They are equal if it has none. */
interface Span {
  readonly before: number;
  readonly change: number;
  readonly after: number;
}

/** One time zone, with the changes of its clocks that have been looked up so far. */
export class Zone {
  private readonly spans = new Map<number, Span>();

  /** @param rule A fixed offset in seconds, or a format that prints the offset at any instant. */
  constructor(private readonly rule: number | Intl.DateTimeFormat) {}

  /** Replaces each instant by what this zone's clocks read then. */
  toReadings(cells: Float64Array): void {
    if (this.rule !== 0) for (let row = 0; row < cells.length; row++) cells[row] += this.offsetAt(cells[row]);
  }

  /** Returns the instant of a reading. One that the clocks skipped gives NaN, and one that they repeated its first time. */
  instantOf(reading: number): number {
    if (typeof this.rule === 'number') return reading - this.rule;
    const earlier = this.offsetAt(reading - DAY_SECONDS);
    if (this.offsetAt(reading - earlier) === earlier) return reading - earlier;
    const later = this.offsetAt(reading + DAY_SECONDS);
    return this.offsetAt(reading - later) === later ? reading - later : Number.NaN;
  }

  private offsetAt(instant: number): number {
    const { rule } = this;
    if (typeof rule === 'number') return rule;
    if (!(Math.abs(instant) < MAX_DATE_SECONDS - SPAN_SECONDS)) return Number.NaN;
    const index = Math.floor(instant / SPAN_SECONDS);
    const span = this.spans.get(index) ?? this.lookUp(index, rule);
    return instant < span.change ? span.before : span.after;
  }

  private lookUp(index: number, format: Intl.DateTimeFormat): Span {
    const { spans } = this;
    const ask = (instant: number): number => offsetIn(format.format(instant * 1000));
    let start = index * SPAN_SECONDS;
    let change = start + SPAN_SECONDS;
    const before = spans.get(index - 1)?.after ?? ask(start);
    const after = spans.get(index + 1)?.before ?? ask(change);
    while (before !== after && change - start > 1) {
      const middle = (start + change) / 2;
      if (ask(middle) === before) start = middle;
      else change = middle;
    }
    const span = { before, change, after };
    if (spans.size >= MAX_CACHED_SPANS) spans.clear();
    spans.set(index, span);
    return span;
  }
}

export const UTC = new Zone(0);
const zones = new Map([['UTC', UTC]]);

/** Returns the zone with a name such as "Europe/Oslo" or "+05:30", or undefined if there is none. */
export function findZone(name: string): Zone | undefined {
  if (!zones.has(name)) {
    try {
      const options = { timeZone: name, timeZoneName: 'longOffset', minute: 'numeric' } as const;
      zones.set(name, new Zone(FIXED_ZONE.test(name) ? offsetIn(name) : new Intl.DateTimeFormat('en-US', options)));
    } catch {
      return undefined;
    }
  }
  return zones.get(name);
}
