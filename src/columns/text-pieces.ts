import { CODE_NULL } from '../kernel/layout.js';
import { TextWindow } from '../kernel/text-window.js';
import { type Data, Type } from './arrow.js';
import { UTF8_VIEW } from './arrow-types.js';
import { type DictionaryPiece, damaged, type Origin, type TextPiece, type Utf8Piece } from './column.js';
import { DictionaryIndices } from './dictionary-indices.js';
import { badOffsets, offsetReader } from './offsets.js';
import { Validity } from './validity.js';

const lenientDecoder = new TextDecoder('utf-8', { ignoreBOM: true });

export function arrowTextPiece(data: Data, origin: Origin): TextPiece {
  return data.typeId === Type.Dictionary ? new DictionaryText(data, origin) : utf8Piece(data, origin);
}

function utf8Piece(data: Data, origin: Origin): Utf8Piece {
  return data.typeId === UTF8_VIEW ? new ViewText(data, origin) : new OffsetText(data, origin);
}

abstract class ByteText implements Utf8Piece {
  readonly encoding = 'utf8';
  readonly length: number;
  protected readonly validity: Validity;

  constructor(
    data: Data,
    readonly origin: Origin,
  ) {
    this.length = data.length;
    this.validity = new Validity(data, origin);
  }

  abstract copyText(from: number, count: number, text: TextWindow): number;
  protected abstract bytesAt(row: number): Uint8Array;

  markNulls(from: number, count: number, codes: Int32Array, at: number): void {
    this.validity.fillNulls(from, count, CODE_NULL, codes, at);
  }

  valueAt(row: number): unknown {
    return this.validity.isNull(row) ? null : lenientDecoder.decode(this.bytesAt(row).slice());
  }
}

/** Utf8 and LargeUtf8: the bytes of neighbouring rows lie together, so a run of rows is one copy. */
class OffsetText extends ByteText {
  private readonly offsetAt: (row: number) => number;
  private readonly narrowOffsets: Int32Array | undefined;
  private readonly bytes: Uint8Array;

  constructor(data: Data, origin: Origin) {
    super(data, origin);
    this.offsetAt = offsetReader(data, origin);
    this.narrowOffsets =
      data.valueOffsets?.BYTES_PER_ELEMENT === Int32Array.BYTES_PER_ELEMENT ? data.valueOffsets : undefined;
    this.bytes = data.values ?? new Uint8Array();
  }

  copyText(from: number, count: number, text: TextWindow): number {
    const start = this.offsetAt(from);
    let rows = Math.min(count, TextWindow.ROWS);
    while (rows > 1 && this.offsetAt(from + rows) - start > TextWindow.BYTES) rows >>= 1;
    const end = this.offsetAt(from + rows);
    if (start < 0 || end < start || end > this.bytes.length) throw badOffsets(this.origin);
    text.bytes.reserve(end - start);
    text.bytes.view.set(this.bytes.subarray(start, end));
    const offsets = text.offsets.view;
    if (this.narrowOffsets) {
      offsets.set(this.narrowOffsets.subarray(from, from + rows + 1));
    } else {
      for (let row = 0; row <= rows; row++) {
        const offset = this.offsetAt(from + row);
        offsets[row] = offset >= start && offset <= end ? offset - start : -1;
      }
    }
    return rows;
  }

  protected bytesAt(row: number): Uint8Array {
    return this.bytes.subarray(this.offsetAt(row), this.offsetAt(row + 1));
  }
}

// A view is 16 bytes: the length, then the string itself if it is short, or else where to find it.
const VIEW_BYTES = 16;
const VIEW_TEXT = 4;
const VIEW_BUFFER = 8;
const VIEW_OFFSET = 12;
const LONGEST_INLINE = 12;
const WORD_BYTES = 4;
/** Below this length, a loop is faster than making a view to copy from. */
const LEAST_BULK_COPY = 48;

/** Utf8View: strings lie anywhere, so they are gathered one by one. */
class ViewText extends ByteText {
  private readonly views: DataView;
  private readonly buffers: readonly Uint8Array[];

  constructor(data: Data, origin: Origin) {
    super(data, origin);
    const views: Uint8Array = data.values ?? new Uint8Array();
    if (views.byteLength < data.length * VIEW_BYTES) throw damaged(origin, 'it has fewer string views than rows');
    this.views = new DataView(views.buffer, views.byteOffset, views.byteLength);
    this.buffers = data.variadicBuffers;
  }

  copyText(from: number, count: number, text: TextWindow): number {
    text.bytes.reserve(this.lengthAt(from) + LONGEST_INLINE);
    const { views } = this;
    const offsets = text.offsets.view;
    const bytes = text.bytes.view;
    const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const rows = Math.min(count, TextWindow.ROWS);
    let end = 0;
    offsets[0] = 0;
    for (let row = 0; row < rows; row++) {
      const length = this.lengthAt(from + row);
      if (end + length + LONGEST_INLINE > bytes.length) return row;
      const view = (from + row) * VIEW_BYTES;
      if (length <= LONGEST_INLINE) {
        for (let at = 0; at < LONGEST_INLINE; at += WORD_BYTES) {
          words.setInt32(end + at, views.getInt32(view + VIEW_TEXT + at, true), true);
        }
      } else if (length < LEAST_BULK_COPY) {
        const buffer = this.buffers[views.getInt32(view + VIEW_BUFFER, true)];
        const start = views.getInt32(view + VIEW_OFFSET, true);
        for (let at = 0; at < length; at++) bytes[end + at] = buffer[start + at];
      } else {
        bytes.set(this.bytesAt(from + row), end);
      }
      end += length;
      offsets[row + 1] = end;
    }
    return rows;
  }

  protected bytesAt(row: number): Uint8Array {
    const { views } = this;
    const view = row * VIEW_BYTES;
    const length = this.lengthAt(row);
    if (length <= LONGEST_INLINE) return new Uint8Array(views.buffer, views.byteOffset + view + VIEW_TEXT, length);
    const start = views.getInt32(view + VIEW_OFFSET, true);
    return this.buffers[views.getInt32(view + VIEW_BUFFER, true)].subarray(start, start + length);
  }

  /** The checked length. The view of a null row can hold anything, so it counts as empty. */
  private lengthAt(row: number): number {
    if (this.validity.isNull(row)) return 0;
    const view = row * VIEW_BYTES;
    const length = this.views.getUint32(view, true);
    if (length <= LONGEST_INLINE) return length;
    const buffer = this.buffers[this.views.getUint32(view + VIEW_BUFFER, true)];
    if (buffer !== undefined && this.views.getUint32(view + VIEW_OFFSET, true) + length <= buffer.length) return length;
    throw damaged(this.origin, `the string view of row ${this.origin.firstRow + row} points outside its buffers`);
  }
}

class DictionaryText implements DictionaryPiece {
  readonly encoding = 'dictionary';
  readonly length: number;
  readonly dictionary: DictionaryPiece['dictionary'];
  private readonly indices: DictionaryIndices;

  constructor(
    data: Data,
    private readonly origin: Origin,
  ) {
    this.length = data.length;
    this.indices = new DictionaryIndices(data, origin);
    const chunks = this.indices.chunks.map((chunk) => ({ identity: chunk, piece: utf8Piece(chunk, origin) }));
    this.dictionary = { identity: data.dictionary ?? data, chunks };
  }

  get hasNullEntries(): boolean {
    return this.indices.chunks.some(({ nullBitmap, nullCount }) => nullBitmap?.length > 0 && nullCount !== 0);
  }

  copyEntries(from: number, count: number, out: Int32Array, at: number): void {
    this.indices.copy(from, count, out, at);
  }

  markNulls(from: number, count: number, codes: Int32Array, at: number): void {
    this.indices.validity.fillNulls(from, count, CODE_NULL, codes, at);
  }

  readCodes(from: number, count: number, byEntry: Int32Array, codes: Int32Array, at: number): void {
    this.indices.read(from, count, codes, at, byEntry);
  }

  valueAt(row: number): unknown {
    return this.indices.valueAt(row, (chunk) => utf8Piece(chunk, this.origin));
  }
}
