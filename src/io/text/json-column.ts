// The cells that one key has in a group of JSON records, packed into one block of bytes that can be stored as it is.
//
//     header | numbers | rows | offsets | tags | text
//
// Missing cells are left out. `rows` is there only if some are, and `numbers` and `offsets` only if a cell needs them.
import { NumberLiteral } from './json-values.js';

// The tags, which say what a cell holds. Each is one bit, so their union tells what a whole column holds.

/** A number, stored as a double. */
export const NUMBER = 1;
/** A boolean, stored as the number 0 or 1. */
export const BOOLEAN = 2;
/** A string, stored as UTF-8. */
export const STRING = 4;
/** A `NumberLiteral`, stored as the text of its digits. */
export const LITERAL = 8;
/** A value that stays a JavaScript value: an array, an object, or a string that UTF-8 cannot hold. */
export const OTHER = 16;

const WITH_NUMBER = NUMBER | BOOLEAN | OTHER;
/** The tags of the cells that are stored as text. */
export const WITH_TEXT = STRING | LITERAL;

/** The header has four 32-bit words: the counts of cells, of rows and of bytes of text, and the union of the tags. */
const HEADER_WORDS = 4;

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** What determines the size of a column's block. */
export interface ColumnSize {
  readonly count: number;
  readonly textBytes: number;
  /** The union of the cells' tags. */
  readonly allTags: number;
}

/** Where each part of the block starts, and where the block ends. */
function layoutOf({ count, textBytes, allTags }: ColumnSize, rowCount: number) {
  const numbers = HEADER_WORDS * Int32Array.BYTES_PER_ELEMENT;
  const rows = numbers + (allTags & WITH_NUMBER ? count * Float64Array.BYTES_PER_ELEMENT : 0);
  const offsets = rows + (count < rowCount ? count * Int32Array.BYTES_PER_ELEMENT : 0);
  const tags = offsets + (allTags & WITH_TEXT ? (count + 1) * Int32Array.BYTES_PER_ELEMENT : 0);
  return { numbers, rows, offsets, tags, text: tags + count, end: tags + count + textBytes };
}

/** Typed views of one column's block. A cell's index counts only the rows that have a value. */
export class JsonColumn {
  /** The number of cells. */
  readonly count: number;
  /** The union of the cells' tags. */
  readonly allTags: number;
  readonly tags: Uint8Array;
  /** The number of each cell. For an `OTHER` cell, it is the index of its value in `others`. */
  readonly numbers: Float64Array;
  /** The row of each cell. Empty if every row has one. */
  readonly rows: Int32Array;
  /** Where each cell's bytes start in `text`, and then where the last ends. */
  readonly offsets: Int32Array;
  readonly text: Uint8Array;
  /** All of `text` as a string, decoded when the first cell of it is requested. */
  private decoded: string | undefined;

  /** @param block must be aligned to 8 bytes. */
  constructor(
    readonly block: Uint8Array,
    /** The values that the block cannot hold: arrays, objects, and strings that are not valid UTF-8. */
    readonly others: unknown[],
  ) {
    const { buffer, byteOffset } = block;
    const words = (from: number, to: number): Int32Array =>
      new Int32Array(buffer, byteOffset + from, (to - from) / Int32Array.BYTES_PER_ELEMENT);
    const [count, rowCount, textBytes, allTags] = new Int32Array(buffer, byteOffset, HEADER_WORDS);
    const at = layoutOf({ count, textBytes, allTags }, rowCount);
    this.count = count;
    this.allTags = allTags;
    this.numbers = new Float64Array(buffer, byteOffset + at.numbers, allTags & WITH_NUMBER ? count : 0);
    this.rows = words(at.rows, at.offsets);
    this.offsets = words(at.offsets, at.tags);
    this.tags = new Uint8Array(buffer, byteOffset + at.tags, count);
    this.text = new Uint8Array(buffer, byteOffset + at.text, textBytes);
  }

  /** Allocates a column whose cells the caller then fills in. */
  static allocate(size: ColumnSize, rowCount: number): JsonColumn {
    const block = new Uint8Array(layoutOf(size, rowCount).end);
    new Int32Array(block.buffer, 0, HEADER_WORDS).set([size.count, rowCount, size.textBytes, size.allTags]);
    return new JsonColumn(block, []);
  }

  rowOf(cell: number): number {
    return this.rows.length > 0 ? this.rows[cell] : cell;
  }

  /** Returns the cell as the JavaScript value that `parseRecord` would give. */
  valueAt(cell: number): unknown {
    switch (this.tags[cell]) {
      case NUMBER:
        return this.numbers[cell];
      case BOOLEAN:
        return this.numbers[cell] === 1;
      case STRING:
        return this.textAt(cell);
      case LITERAL:
        return new NumberLiteral(this.textAt(cell));
      default:
        return this.others[this.numbers[cell]];
    }
  }

  private textAt(cell: number): string {
    const { text, offsets } = this;
    this.decoded ??= decoder.decode(text);
    // In ASCII, the offsets of bytes are those of characters.
    if (this.decoded.length === text.length) return this.decoded.slice(offsets[cell], offsets[cell + 1]);
    return decoder.decode(text.subarray(offsets[cell], offsets[cell + 1]));
  }
}
