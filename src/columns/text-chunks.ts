// The chunks that read Arrow's forms of string: Utf8, LargeUtf8, Utf8View, and dictionaries of these.
import { CODE_NULL } from '../kernel/layout.js';
import { TextWindow } from '../kernel/text-window.js';
import { type Data as ArrowData, Type } from './arrow.js';
import { UTF8_VIEW } from './arrow-types.js';
import { type DictionaryChunk, damagedDataError, type Origin, type TextChunk, type Utf8Chunk } from './column.js';
import { DictionaryIndices } from './dictionary-indices.js';
import { badOffsetsError, offsetReader } from './offsets.js';
import { Validity } from './validity.js';

const lenientDecoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** Wraps Arrow strings of any form as a chunk, without copying or decoding them. */
export function arrowTextChunk(data: ArrowData, origin: Origin): TextChunk {
  return data.typeId === Type.Dictionary ? new DictionaryTextChunk(data, origin) : utf8Chunk(data, origin);
}

function utf8Chunk(data: ArrowData, origin: Origin): Utf8Chunk {
  return data.typeId === UTF8_VIEW ? new ViewTextChunk(data, origin) : new OffsetTextChunk(data, origin);
}

/** What the chunks of UTF-8 bytes share: their nulls, and the decoding of a single cell. */
abstract class Utf8ChunkBase implements Utf8Chunk {
  readonly encoding = 'utf8';
  readonly length: number;
  protected readonly validity: Validity;

  constructor(
    data: ArrowData,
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

/** Reads Utf8 and LargeUtf8. The bytes of neighbouring rows lie together, so a run of rows takes one copy. */
class OffsetTextChunk extends Utf8ChunkBase {
  private readonly offsetAt: (row: number) => number;
  private readonly offsets32: Int32Array | undefined;
  private readonly bytes: Uint8Array;

  constructor(data: ArrowData, origin: Origin) {
    super(data, origin);
    this.offsetAt = offsetReader(data, origin);
    this.offsets32 =
      data.valueOffsets?.BYTES_PER_ELEMENT === Int32Array.BYTES_PER_ELEMENT ? data.valueOffsets : undefined;
    this.bytes = data.values ?? new Uint8Array();
  }

  copyText(from: number, count: number, text: TextWindow): number {
    const start = this.offsetAt(from);
    let rows = Math.min(count, TextWindow.ROWS);
    while (rows > 1 && this.offsetAt(from + rows) - start > TextWindow.BYTES) rows >>= 1;
    const end = this.offsetAt(from + rows);
    if (start < 0 || end < start || end > this.bytes.length) throw badOffsetsError(this.origin);
    text.bytes.reserve(end - start);
    text.bytes.view.set(this.bytes.subarray(start, end));
    const offsets = text.offsets.view;
    if (this.offsets32) {
      offsets.set(this.offsets32.subarray(from, from + rows + 1));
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
const MAX_INLINE_BYTES = 12;
const WORD_BYTES = 4;
/** Below this length, a loop is faster than making a subarray to copy from. */
const MIN_BULK_COPY = 48;

/** Reads Utf8View. Its strings can lie anywhere in several buffers, so they are copied one by one. */
class ViewTextChunk extends Utf8ChunkBase {
  private readonly views: DataView;
  private readonly buffers: readonly Uint8Array[];

  constructor(data: ArrowData, origin: Origin) {
    super(data, origin);
    const views: Uint8Array = data.values ?? new Uint8Array();
    if (views.byteLength < data.length * VIEW_BYTES)
      throw damagedDataError(origin, 'it has fewer string views than rows');
    this.views = new DataView(views.buffer, views.byteOffset, views.byteLength);
    this.buffers = data.variadicBuffers;
  }

  copyText(from: number, count: number, text: TextWindow): number {
    text.bytes.reserve(this.lengthAt(from) + MAX_INLINE_BYTES);
    const { views } = this;
    const offsets = text.offsets.view;
    const bytes = text.bytes.view;
    const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const rows = Math.min(count, TextWindow.ROWS);
    let end = 0;
    offsets[0] = 0;
    for (let row = 0; row < rows; row++) {
      const length = this.lengthAt(from + row);
      if (end + length + MAX_INLINE_BYTES > bytes.length) return row;
      const view = (from + row) * VIEW_BYTES;
      if (length <= MAX_INLINE_BYTES) {
        for (let at = 0; at < MAX_INLINE_BYTES; at += WORD_BYTES) {
          words.setInt32(end + at, views.getInt32(view + VIEW_TEXT + at, true), true);
        }
      } else if (length < MIN_BULK_COPY) {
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
    if (length <= MAX_INLINE_BYTES) return new Uint8Array(views.buffer, views.byteOffset + view + VIEW_TEXT, length);
    const start = views.getInt32(view + VIEW_OFFSET, true);
    return this.buffers[views.getInt32(view + VIEW_BUFFER, true)].subarray(start, start + length);
  }

  /**
   * A row's length in bytes, checked against its buffer. A null row's view can hold anything, so it counts as empty.
   */
  private lengthAt(row: number): number {
    if (this.validity.isNull(row)) return 0;
    const view = row * VIEW_BYTES;
    const length = this.views.getUint32(view, true);
    if (length <= MAX_INLINE_BYTES) return length;
    const buffer = this.buffers[this.views.getUint32(view + VIEW_BUFFER, true)];
    if (buffer !== undefined && this.views.getUint32(view + VIEW_OFFSET, true) + length <= buffer.length) return length;
    throw damagedDataError(
      this.origin,
      `the string view of row ${this.origin.firstRow + row} points outside its buffers`,
    );
  }
}

/** Reads dictionary-encoded strings. */
class DictionaryTextChunk implements DictionaryChunk {
  readonly encoding = 'dictionary';
  readonly length: number;
  readonly dictionary: DictionaryChunk['dictionary'];
  private readonly indices: DictionaryIndices;

  constructor(
    data: ArrowData,
    private readonly origin: Origin,
  ) {
    this.length = data.length;
    this.indices = new DictionaryIndices(data, origin);
    const chunks = this.indices.chunks.map((entries) => ({ identity: entries, text: utf8Chunk(entries, origin) }));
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

  readCodes(from: number, count: number, byEntry: Int32Array | undefined, codes: Int32Array, at: number): void {
    this.indices.read(from, count, codes, at, byEntry);
  }

  valueAt(row: number): unknown {
    return this.indices.valueAt(row, (entries) => utf8Chunk(entries, this.origin));
  }
}
