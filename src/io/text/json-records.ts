// Finds the records in JSON text, a chunk at a time. They are the objects of a top-level array, or objects that follow
// one another, as in JSON Lines.
import { formatCount, printable, quote, RFormulaError } from '../../errors.js';
import {
  BACKSLASH,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COMMA,
  LINE_FEED,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  RETURN,
  SPACE,
} from '../ascii.js';
import { joinBytes } from '../bytes.js';
import type { GroupBuilder, JsonGroup } from './json-group.js';
import { lazyMembers } from './json-members.js';
import { RecordScanner } from './json-scanner.js';
import { parseRecord } from './json-values.js';

const MAX_RECORD_BYTES = 64 * 2 ** 20;

/**
 * Yields a group for each chunk in which a record ends. A chunk needs to stay valid only until the next is requested.
 * If `isWhole` is false, the text is only a start, and may end within a record.
 */
export async function* groupsOf(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  file: string,
  builder: GroupBuilder,
  isWhole = true,
): AsyncGenerator<JsonGroup> {
  const finder = new RecordFinder(file, builder);
  for await (const chunk of chunks) {
    const group = finder.add(chunk);
    if (group.lines.length > 0) yield group;
  }
  if (isWhole) finder.finish();
}

/**
 * Reads each record with the fast `RecordScanner` if it can. Otherwise it finds the record's end, which may be in a
 * later chunk, and parses it with `parseRecord`.
 */
class RecordFinder {
  private line = 1;
  private afterReturn = false;
  private isInArray = false;
  // The fields from here to `heldBytes` describe the record being read, which can span chunks.
  private depth = 0;
  private firstLine = 0;
  private isInString = false;
  private isEscaped = false;
  private held: Uint8Array[] = [];
  private heldBytes = 0;
  private readonly scanner: RecordScanner;

  constructor(
    private readonly file: string,
    private readonly builder: GroupBuilder,
  ) {
    this.scanner = new RecordScanner(builder);
  }

  /** Reads the next chunk, and returns the records that end in it. */
  add(source: Uint8Array): JsonGroup {
    const { builder, scanner } = this;
    const chunk = builder.start(source);
    scanner.startGroup();
    let isInArray = false;
    for (let at = 0; at < chunk.length; ) {
      const start = this.depth === 0 ? this.findStart(chunk, at) : at;
      if (start === chunk.length) break;
      if (this.depth === 0 && scanner.scan(start, MAX_RECORD_BYTES)) {
        builder.endRow(this.firstLine);
        this.line += scanner.lineEnds;
        at = scanner.at;
        continue;
      }
      at = this.findEnd(chunk, start);
      const piece = chunk.subarray(start, at);
      this.heldBytes += piece.length;
      if (this.heldBytes > MAX_RECORD_BYTES)
        throw new RFormulaError(
          'LIMIT',
          `The JSON object on line ${formatCount(this.firstLine)} of ${this.file} is longer than 64 MB. Write the table as an array of rows, or one row a line.`,
        );
      if (this.depth > 0) this.held.push(piece.slice());
      else {
        const text = decoder.decode(this.held.length > 0 ? joinBytes([...this.held.splice(0), piece]) : piece);
        builder.addRecord({ record: this.parse(text), members: lazyMembers(() => text) }, this.firstLine);
        isInArray = this.isInArray;
        this.heldBytes = 0;
      }
    }
    return builder.finish(isInArray);
  }

  /** Throws if the text has ended within a record or the array. */
  finish(): void {
    if (this.depth > 0)
      throw this.errorAt(this.firstLine, 'the object that starts there never ends. The file may be cut off');
    if (this.isInArray) throw this.errorAt(this.line, 'the array never ends. The file may be cut off');
  }

  private countLine(byte: number): void {
    if (byte === RETURN || (byte === LINE_FEED && !this.afterReturn)) this.line++;
    this.afterReturn = byte === RETURN;
  }

  /**
   * Skips the white space, commas and brackets between records. Returns the next opening brace's offset, or the chunk's
   * length.
   */
  private findStart(chunk: Uint8Array, from: number): number {
    for (let at = from; at < chunk.length; at++) {
      const byte = chunk[at];
      this.countLine(byte);
      if (byte === OPEN_OBJECT) {
        this.firstLine = this.line;
        return at;
      }
      if (byte === (this.isInArray ? CLOSE_ARRAY : OPEN_ARRAY)) this.isInArray = !this.isInArray;
      else if (byte !== COMMA && (byte > SPACE || byte === 0)) {
        const [text] = new TextDecoder().decode(chunk.subarray(at, at + SPACE)).split(/[\r\n]/);
        throw this.errorAt(
          this.line,
          `it has ${quote(text)} where a row should be. A row is an object, such as {"x": 1}`,
        );
      }
    }
    return chunk.length;
  }

  /** Returns the offset after the record's closing brace, or the chunk's length if the record goes on. */
  private findEnd(chunk: Uint8Array, from: number): number {
    let { depth, isInString } = this;
    let at = this.isEscaped ? from + 1 : from;
    while (at < chunk.length) {
      const byte = chunk[at++];
      if (byte === QUOTE) isInString = !isInString;
      else if (byte < SPACE) {
        if (isInString) throw this.errorAt(this.line, 'a string is not closed, or holds a control character');
        if (at > 1) this.afterReturn = chunk[at - 2] === RETURN;
        this.countLine(byte);
      } else if (isInString) at += Number(byte === BACKSLASH);
      else if (byte === OPEN_OBJECT) depth++;
      else if (byte === CLOSE_OBJECT && --depth === 0) break;
    }
    this.afterReturn = chunk[at - 1] === RETURN;
    this.depth = depth;
    this.isInString = isInString;
    this.isEscaped = at > chunk.length;
    return Math.min(at, chunk.length);
  }

  private parse(text: string): Record<string, unknown> {
    try {
      return parseRecord(text);
    } catch (cause) {
      throw this.errorAt(
        this.firstLine,
        `the object there is not valid JSON (${printable((cause as Error).message.replace(/(?: in JSON)? at position.*|, (?:\.\.\.)?".*/s, ''))})`,
      );
    }
  }

  private errorAt(line: number, reason: string): RFormulaError {
    return new RFormulaError('BAD_FILE', `Cannot read line ${formatCount(line)} of ${this.file}: ${reason}.`);
  }
}

const decoder = new TextDecoder();
