// The fast path of the JSON reader. It reads a record's cells straight from its bytes, without making an object, or a
// string for an ordinary cell.
//
// It reports no errors. It gives up on a record that is invalid, is cut by the end of the chunk, has a key twice, or
// gives a key its first value in the group. `parseRecord` then reads that record, and reports any error.
import {
  BACKSLASH,
  byteSet,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  LINE_FEED,
  MINUS,
  NINE,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  RETURN,
  SPACE,
  TAB,
  ZERO,
} from '../ascii.js';
import { readDecimal } from './decimal.js';
import type { GroupBuilder, Key } from './json-group.js';
import { NumberLiteral, parseCell } from './json-values.js';

/** Returned in place of an offset when the record must be left to `parseRecord`. */
const GIVE_UP = -1;
/** Deeper values are left to `parseRecord`, as whether they overflow the stack can depend on the rest of the record. */
const MAX_DEPTH = 100;
/** The bytes that stand for themselves in a string. */
const STRING_BYTES = byteSet(/(?!["\\])[ -\xff]/);
/** The bytes that can be passed over between the strings and brackets of a nested value. */
const NESTED_BYTES = byteSet(/(?!["[\]{}])[!-\xff]/);
const INTEGER = /^-?\d+$/;
const LITERALS = [null, true, false, Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY].map((value) => ({
  value,
  spelling: new TextEncoder().encode(String(value)),
}));

const decoder = new TextDecoder();

function isAt(bytes: Uint8Array, at: number, spelling: Uint8Array): boolean {
  for (let index = 0; index < spelling.length; index++) if (bytes[at + index] !== spelling[index]) return false;
  return true;
}

function areDigits(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at] < ZERO || bytes[at] > NINE) return false;
  return true;
}

/** Returns the offset of the first quote, backslash or control character. */
function skipPlainText(bytes: Uint8Array, from: number): number {
  let at = from;
  while (STRING_BYTES[bytes[at]] === 1) at++;
  return at;
}

/** Returns the offset after the string whose opening quote is at `start`, or `GIVE_UP`. */
function endOfString(bytes: Uint8Array, start: number): number {
  let at = skipPlainText(bytes, start + 1);
  while (bytes[at] === BACKSLASH) at = skipPlainText(bytes, at + 2);
  return bytes[at] === QUOTE ? at + 1 : GIVE_UP;
}

/** Scans records in the text of a `GroupBuilder`, and adds their cells to it. */
export class RecordScanner {
  /** The offset after the record that was last scanned. */
  at = 0;
  /** The number of line ends inside that record. */
  lineEnds = 0;
  private record = 0;
  private firstKey: Key | undefined;
  /** The keys by a hash of their bytes, for when one does not follow the same key as last time. */
  private readonly byHash = new Map<number, Key>();

  constructor(private readonly builder: GroupBuilder) {}

  /** Forgets the keys of the group before. */
  startGroup(): void {
    this.firstKey = undefined;
    this.byHash.clear();
    this.record = 0;
  }

  /** Adds the cells of the record whose brace is at `start`. If it gives up, it adds none and returns false. */
  scan(start: number, maxBytes: number): boolean {
    const { builder } = this;
    const { count } = builder;
    this.lineEnds = 0;
    this.record++;
    this.at = this.scanMembers(builder.text.bytes, start);
    if (this.at !== GIVE_UP && this.at - start <= maxBytes) return true;
    builder.count = count;
    return false;
  }

  private scanMembers(bytes: Uint8Array, start: number): number {
    let at = start;
    let previous: Key | undefined;
    do {
      at++;
      if (bytes[at] <= SPACE) at = this.skipSpace(bytes, at);
      let key = previous ? previous.next : this.firstKey;
      if (key === undefined || !isAt(bytes, at, key.spelling as Uint8Array)) {
        key = this.findKey(bytes, at);
        if (previous) previous.next = key;
        else this.firstKey = key;
      }
      if (key === undefined || key.lastRecord === this.record) return GIVE_UP;
      key.lastRecord = this.record;
      previous = key;
      at += (key.spelling as Uint8Array).length;
      if (bytes[at] !== COLON) at = this.skipSpace(bytes, at);
      if (bytes[at++] !== COLON) return GIVE_UP;
      if (bytes[at] <= SPACE) at = this.skipSpace(bytes, at);
      at = this.scanValue(bytes, at, key);
      if (at === GIVE_UP) return GIVE_UP;
      if (bytes[at] <= SPACE) at = this.skipSpace(bytes, at);
    } while (bytes[at] === COMMA);
    return bytes[at] === CLOSE_OBJECT ? at + 1 : GIVE_UP;
  }

  private skipSpace(bytes: Uint8Array, from: number): number {
    for (let at = from; ; at++) {
      const byte = bytes[at];
      if (byte === SPACE || byte === TAB) continue;
      if (byte !== LINE_FEED && byte !== RETURN) return at;
      if (byte === RETURN || bytes[at - 1] !== RETURN) this.lineEnds++;
    }
  }

  /** Looks up the key whose opening quote is at `start`, and sets its `spelling` to the bytes there. */
  private findKey(bytes: Uint8Array, start: number): Key | undefined {
    const end = bytes[start] === QUOTE ? endOfString(bytes, start) : GIVE_UP;
    if (end === GIVE_UP) return undefined;
    let hash = 0;
    for (let at = start; at < end; at++) hash = (Math.imul(hash, 31) + bytes[at]) & 0x3fffffff;
    const known = this.byHash.get(hash);
    if (known && isAt(bytes, start, known.spelling as Uint8Array)) return known;
    const spelling = bytes.subarray(start, end);
    const key = this.builder.keys.get(parseCell(decoder.decode(spelling)) as string);
    if (key === undefined) return undefined;
    key.spelling = spelling;
    this.byHash.set(hash, key);
    return key;
  }

  /** Adds the value at `start`, and returns its end. */
  private scanValue(bytes: Uint8Array, start: number, key: Key): number {
    const first = bytes[start];
    if (!key.hasValue) return this.scanLiteral(bytes, start, key);
    if (first === QUOTE) {
      const end = skipPlainText(bytes, start + 1);
      if (bytes[end] !== QUOTE) return this.parseValue(bytes, start, endOfString(bytes, start), key);
      this.builder.addString(key, start + 1, end);
      return end + 1;
    }
    const digits = start + Number(first === MINUS);
    if (bytes[digits] >= ZERO && bytes[digits] <= NINE) {
      const isPadded = bytes[digits] === ZERO && bytes[digits + 1] >= ZERO && bytes[digits + 1] <= NINE;
      return isPadded ? GIVE_UP : this.scanNumber(bytes, start, key);
    }
    if (first !== OPEN_ARRAY && first !== OPEN_OBJECT) return this.scanLiteral(bytes, start, key);
    return this.parseValue(bytes, start, this.endOfNested(bytes, start), key);
  }

  private scanNumber(bytes: Uint8Array, start: number, key: Key): number {
    const { builder } = this;
    const end = readDecimal(bytes, start, builder.numbers, builder.count);
    if (end < 0) return GIVE_UP;
    const isLarge = Math.abs(builder.numbers[builder.count]) > Number.MAX_SAFE_INTEGER;
    const needsText = isLarge || (key.keepsSpelling && !areDigits(bytes, start, end));
    const text = needsText ? decoder.decode(bytes.subarray(start, end)) : undefined;
    if (isLarge && INTEGER.test(text as string)) builder.addValue(key, new NumberLiteral(text as string));
    else builder.addNumber(key, key.keepsSpelling ? text : undefined);
    return end;
  }

  private scanLiteral(bytes: Uint8Array, start: number, key: Key): number {
    for (const { value, spelling } of LITERALS) {
      if (!isAt(bytes, start, spelling)) continue;
      if (value !== null && !key.hasValue) break;
      this.builder.addValue(key, value);
      return start + spelling.length;
    }
    return GIVE_UP;
  }

  /** Adds a string with escapes, an array or an object, by way of `JSON.parse`. */
  private parseValue(bytes: Uint8Array, start: number, end: number, key: Key): number {
    const value = end === GIVE_UP ? undefined : parseCell(decoder.decode(bytes.subarray(start, end)));
    if (value === undefined) return GIVE_UP;
    this.builder.addValue(key, value);
    return end;
  }

  private endOfNested(bytes: Uint8Array, start: number): number {
    let depth = 0;
    for (let at = start; at !== GIVE_UP && depth <= MAX_DEPTH; ) {
      while (NESTED_BYTES[bytes[at]] === 1) at++;
      const byte = bytes[at];
      if (byte === QUOTE) at = endOfString(bytes, at);
      else if (byte > SPACE) {
        depth += byte === CLOSE_ARRAY || byte === CLOSE_OBJECT ? -1 : 1;
        at++;
        if (depth === 0) return at;
      } else {
        const next = this.skipSpace(bytes, at);
        at = next === at ? GIVE_UP : next;
      }
    }
    return GIVE_UP;
  }
}
