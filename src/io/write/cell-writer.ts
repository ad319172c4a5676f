// Writes the cells of a column of single values. Ordinary numbers and strings go straight from Arrow's buffers to the
// output. Any other cell becomes a string first, and the format spells it.
import { type Data, type Field, Type } from 'apache-arrow';
import type { Origin } from '../../columns/column.js';
import { DictionaryIndices } from '../../columns/dictionary-indices.js';
import { arrowNumberPiece } from '../../columns/number-pieces.js';
import { offsetReader } from '../../columns/offsets.js';
import { Validity } from '../../columns/validity.js';
import { byteSet, QUOTE, SPACE } from '../ascii.js';
import type { ByteBuffer } from '../byte-buffer.js';
import { cellTexts, numberText } from './cell-text.js';
import { appendNumber } from './number-bytes.js';

export interface CellStyle {
  /** Whether a string stands in quotes even when it holds nothing special. */
  readonly quotesAllStrings: boolean;
  /** A cell as the format writes it. `text` is null for a missing one. */
  spell(text: string | null, isString: boolean): string;
}

export type CellWriter = (row: number) => void;

/** Writes the cell and returns true, or writes nothing. */
type DirectWriter = (row: number) => boolean;

/** Printable ASCII that no format quotes or escapes. */
const PLAIN_BYTES = byteSet(/(?![",;|\\])[ -~]/);
/** At the start of a string, CSV treats these specially too. */
const SPECIAL_STARTS = byteSet(/[ =+\-@]/);

/** Throws if the field cannot be written as text. */
export function cellWriter(field: Field, style: CellStyle, out: ByteBuffer): (data: Data) => CellWriter {
  const { isString, of } = cellTexts(field);
  const origin = { column: field.name, firstRow: 0 };
  return (data) => {
    const textAt = of(data);
    const writeDirectly = isString ? stringWriter(data, origin, style, out) : numberWriter(data, origin, out);
    return (row) => {
      if (!writeDirectly?.(row)) out.appendText(style.spell(textAt(row), isString));
    };
  };
}

function numberWriter(data: Data, origin: Origin, out: ByteBuffer): DirectWriter | undefined {
  if (data.typeId !== Type.Float && data.typeId !== Type.Int) return undefined;
  const numbers = new Float64Array(data.length);
  arrowNumberPiece(data, origin).readNumbers(0, data.length, numbers, 0);
  return (row) => {
    // A null was read as NaN, and a large 64-bit integer was rounded. Formats differ on -0.
    const isOrdinary = Math.abs(numbers[row]) <= Number.MAX_SAFE_INTEGER && !Object.is(numbers[row], -0);
    if (isOrdinary) appendNumber(out, numbers, row, numberText);
    return isOrdinary;
  };
}

function stringWriter(data: Data, origin: Origin, style: CellStyle, out: ByteBuffer): DirectWriter | undefined {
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
