// Writes the cells of a scalar column as text. Ordinary numbers and strings take a fast path, straight from Arrow's
// buffers to the output. Any other cell becomes a string first, which the format then quotes or escapes.
import { type Data, type Field, Type } from 'apache-arrow';
import type { Origin } from '../../columns/column.js';
import { DictionaryIndices } from '../../columns/dictionary-indices.js';
import { arrowNumberChunk } from '../../columns/number-chunks.js';
import { offsetReader } from '../../columns/offsets.js';
import { Validity } from '../../columns/validity.js';
import { byteSet, QUOTE, SPACE } from '../ascii.js';
import type { ByteBuffer } from '../byte-buffer.js';
import { NUMERALS_KEY } from '../kept-names.js';
import { cellFormatter, numberText } from './cell-text.js';
import { appendNumber } from './number-bytes.js';

/** How a text format writes its cells. */
export interface CellStyle {
  /** Whether a string is quoted even when it has no special characters. */
  readonly quotesAllStrings: boolean;
  /** Returns a cell as it should appear in the file. `text` is null for a missing value. */
  format(text: string | null, isString: boolean): string;
}

/** Appends one row's cell to the output. */
export type CellWriter = (row: number) => void;

/** A fast path. It either writes the cell and returns true, or writes nothing and returns false. */
type FastWriter = (row: number) => boolean;

/** Printable ASCII that no format quotes or escapes. */
const PLAIN_BYTES = byteSet(/(?![",;|\\])[ -~]/);
/** Characters that CSV output also treats specially, but only at the start of a string. */
const SPECIAL_STARTS = byteSet(/[ =+\-@]/);

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[-+]?\d+)?$/i;

/** Returns a function that makes the `CellWriter` for each chunk of a field. A nested one needs its own formatter. */
export function cellWriter(
  field: Field,
  style: CellStyle,
  out: ByteBuffer,
  { isString, of } = cellFormatter(field),
): (data: Data) => CellWriter {
  const origin = { column: field.name, firstRow: 0 };
  return (data) => {
    const textAt = of(data);
    if (field.metadata.has(NUMERALS_KEY))
      return (row) => out.appendText(style.format(textAt(row), isString && !JSON_NUMBER.test(textAt(row) ?? '')));
    const writeFast = isString ? stringWriter(data, origin, style, out) : numberWriter(data, origin, out);
    return (row) => {
      if (!writeFast?.(row)) out.appendText(style.format(textAt(row), isString));
    };
  };
}

function numberWriter(data: Data, origin: Origin, out: ByteBuffer): FastWriter | undefined {
  if (data.typeId !== Type.Float && data.typeId !== Type.Int) return undefined;
  const numbers = new Float64Array(data.length);
  arrowNumberChunk(data, origin).readNumbers(0, data.length, numbers, 0);
  return (row) => {
    // The slow path takes nulls (read as NaN), large integers (which may have been rounded), and -0 (where formats
    // differ).
    const isOrdinary = Math.abs(numbers[row]) <= Number.MAX_SAFE_INTEGER && !Object.is(numbers[row], -0);
    if (isOrdinary) appendNumber(out, numbers, row, numberText);
    return isOrdinary;
  };
}

function stringWriter(data: Data, origin: Origin, style: CellStyle, out: ByteBuffer): FastWriter | undefined {
  if (data.typeId === Type.Dictionary) {
    const indices = new DictionaryIndices(data, origin);
    const writeEntry = indices.chunks.length === 1 && stringWriter(indices.chunks[0], origin, style, out);
    if (!writeEntry) return undefined;
    const entries = new Int32Array(data.length);
    indices.read(0, data.length, entries, 0);
    return (row) => entries[row] >= 0 && writeEntry(entries[row]);
  }
  if (data.typeId !== Type.Utf8 && data.typeId !== Type.LargeUtf8) return undefined;
  const validity = new Validity(data, origin);
  const offsetAt = offsetReader(data, origin);
  const text: Uint8Array = data.values ?? new Uint8Array();
  return (row) =>
    !validity.isNull(row) && appendIfPlain(out, text, offsetAt(row), offsetAt(row + 1), style.quotesAllStrings);
}

/**
 * Appends a string if it needs no escaping and is not empty. Otherwise returns false and leaves `out.length` as it was.
 */
function appendIfPlain(out: ByteBuffer, text: Uint8Array, start: number, end: number, inQuotes: boolean): boolean {
  if (start < 0 || end <= start || end > text.length) return false;
  if (SPECIAL_STARTS[text[start]] === 1 || text[end - 1] === SPACE) return false;
  out.reserve(end - start + 2);
  const { bytes } = out;
  let to = out.length;
  if (inQuotes) bytes[to++] = QUOTE;
  for (let at = start; at < end; at++) {
    if (PLAIN_BYTES[text[at]] === 0) return false;
    bytes[to++] = text[at];
  }
  if (inQuotes) bytes[to++] = QUOTE;
  out.length = to;
  return true;
}
