// The formats with a line for each row.
import type { Matrix, SparseMatrix } from '../../columns/matrix.js';
import { CLOSE_ARRAY, CLOSE_OBJECT, COLON, COMMA, LINE_FEED, OPEN_ARRAY, OPEN_OBJECT, SPACE, ZERO } from '../ascii.js';
import { ByteBuffer } from '../byte-buffer.js';
import { numberText } from './cell-text.js';
import { type CellStyle, type CellWriter, cellWriter } from './cell-writer.js';
import { appendIndex, appendNumber, type NumberSpelling } from './number-bytes.js';
import { type OutputFormat, type OutputRows, type Shape, singleFields } from './output.js';

/** For some rows, gives the function that writes one of them, without its line end. */
type LineWriter = (rows: OutputRows) => (row: number) => void;

export function textFormat(
  layout: OutputFormat['layout'],
  lines: (shape: Shape, out: ByteBuffer) => LineWriter,
  header?: (shape: Shape) => string,
): OutputFormat {
  return {
    isBinary: false,
    layout,
    pieceBytes: 2 ** 19,
    pieceMaker(shape) {
      // Each piece is written over the one before.
      const out = new ByteBuffer();
      const writerFor = lines(shape, out);
      return (rows) => {
        const writeLine = writerFor(rows);
        out.length = 0;
        for (let row = 0; row < rows.length; row++) {
          writeLine(row);
          out.appendByte(LINE_FEED);
        }
        return [out.contents()];
      };
    },
    async write(pieces, sink, shape) {
      // A refusal in the first rows should leave standard output empty.
      let pending = header && new TextEncoder().encode(`${header(shape)}\n`);
      for await (const [bytes] of pieces) {
        if (pending) await sink.write(pending);
        pending = undefined;
        await sink.write(bytes);
      }
      if (pending) await sink.write(pending);
    },
  };
}

/** The writers of the columns of single values. */
function singleCells(shape: Shape, style: CellStyle, out: ByteBuffer): (rows: OutputRows) => CellWriter[] {
  const all = singleFields(shape).map((field) => cellWriter(field, style, out));
  return ({ columns }) => all.map((writerFor, index) => writerFor(columns[index]));
}

function appendNumbers(
  out: ByteBuffer,
  values: ArrayLike<number>,
  from: number,
  to: number,
  separator: number,
  spell: NumberSpelling,
): void {
  for (let at = from; at < to; at++) {
    if (at > from) out.appendByte(separator);
    appendNumber(out, values, at, spell);
  }
}

function appendDenseRow(out: ByteBuffer, matrix: Matrix, row: number, separator: number, spell: NumberSpelling): void {
  appendNumbers(out, matrix.values, row * matrix.numCols, (row + 1) * matrix.numCols, separator, spell);
}

/** A spreadsheet would run these as a formula. An apostrophe in front keeps them text. */
const FORMULA_START = /^\s*[=+\-@]|^[\t\r]/;
const PLAIN_NUMBER = /^[-+]?[\d.]+(?:e[-+]?\d+)?$/i;
/** A reader that guesses the delimiter, or trims cells, must not be misled either. */
const NEEDS_QUOTES = /[",;\t\r\n|]|^\s|\s$|^$/;

export function delimitedString(text: string): string {
  const safe = FORMULA_START.test(text) && !PLAIN_NUMBER.test(text) ? `'${text}` : text;
  return NEEDS_QUOTES.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

export const DELIMITED_CELLS: CellStyle = {
  quotesAllStrings: false,
  spell: (text, isString) => (text === null ? '' : isString ? delimitedString(text) : text),
};

/** The columns of a delimited file. One writer may write several cells, with the separator between them. */
export interface DelimitedColumns {
  /** As the header spells them. */
  names(shape: Shape): string[];
  cells(shape: Shape, out: ByteBuffer, separator: number): (rows: OutputRows) => CellWriter[];
}

const DELIMITED_COLUMNS: DelimitedColumns = {
  names: (shape) =>
    [...singleFields(shape).map(({ name }) => name), ...(shape.vectors?.cellNames() ?? [])].map(delimitedString),
  cells(shape, out, separator) {
    const cellsOf = singleCells(shape, DELIMITED_CELLS, out);
    return (rows) => {
      const { matrix } = rows;
      const cells = cellsOf(rows);
      if (matrix?.numCols) cells.push((row) => appendDenseRow(out, matrix, row, separator, numberText));
      return cells;
    };
  },
};

export function delimited(delimiter: string, columns: DelimitedColumns): OutputFormat {
  const separator = delimiter.charCodeAt(0);
  const lines = (shape: Shape, out: ByteBuffer): LineWriter => {
    const cellsOf = columns.cells(shape, out, separator);
    return (rows) => {
      const cells = cellsOf(rows);
      return (row) => {
        const start = out.length;
        for (let index = 0; index < cells.length; index++) {
          if (index > 0) out.appendByte(separator);
          cells[index](row);
        }
        // Readers skip an empty line.
        if (out.length === start) out.appendText('""');
      };
    };
  };
  return textFormat('dense', lines, (shape) => columns.names(shape).join(delimiter));
}

export const csvFormat = delimited(',', DELIMITED_COLUMNS);
export const tsvFormat = delimited('\t', DELIMITED_COLUMNS);

/** JSON has no NaN and no infinity, but every reader takes 1e999 for the latter. */
function jsonNumber(text: string | null): string {
  return text === null || text === 'NaN' ? 'null' : text === '-0' ? '-0.0' : text.replace('Infinity', '1e999');
}

const spellJsonNumber: NumberSpelling = (value) => jsonNumber(numberText(value));

export const JSON_CELLS: CellStyle = {
  quotesAllStrings: true,
  spell: (text, isString) => (isString ? JSON.stringify(text) : jsonNumber(text)),
};

/** Writes a row as a list, or as Spark's sparse struct. */
function jsonVectorWriter(matrix: Matrix, out: ByteBuffer): CellWriter {
  if (matrix.layout === 'dense') {
    return (row) => {
      out.appendByte(OPEN_ARRAY);
      appendDenseRow(out, matrix, row, COMMA, spellJsonNumber);
      out.appendByte(CLOSE_ARRAY);
    };
  }
  const { indptr, indices, values, numCols } = matrix;
  const opening = new TextEncoder().encode(`{"type":0,"size":${numCols},"indices":[`);
  return (row) => {
    out.append(opening);
    for (let cell = indptr[row]; cell < indptr[row + 1]; cell++) {
      if (cell > indptr[row]) out.appendByte(COMMA);
      appendIndex(out, indices[cell]);
    }
    out.appendText('],"values":[');
    appendNumbers(out, values, indptr[row], indptr[row + 1], COMMA, spellJsonNumber);
    out.appendText(']}');
  };
}

/** Gives the function that writes a row as an object, from a writer for each name. */
export function jsonObjects(names: readonly string[], out: ByteBuffer): (cells: CellWriter[]) => CellWriter {
  const keys = names.map((name, index) => new TextEncoder().encode(`${index > 0 ? ',' : ''}${JSON.stringify(name)}:`));
  return (cells) => (row) => {
    out.appendByte(OPEN_OBJECT);
    for (let index = 0; index < cells.length; index++) {
      out.append(keys[index]);
      cells[index](row);
    }
    out.appendByte(CLOSE_OBJECT);
  };
}

export const jsonLinesFormat = textFormat(undefined, (shape, out) => {
  const names = [...singleFields(shape), ...(shape.vectors ? [shape.vectors] : [])].map(({ name }) => name);
  const objectsOf = jsonObjects(names, out);
  const cellsOf = singleCells(shape, JSON_CELLS, out);
  return (rows) => objectsOf([...cellsOf(rows), ...(rows.matrix ? [jsonVectorWriter(rows.matrix, out)] : [])]);
});

const LIBSVM_CELLS: CellStyle = {
  quotesAllStrings: true,
  spell: (text, isString) => (isString ? JSON.stringify(text) : String(text)),
};

/** Kept columns go in a comment at the end of the line. The format needs a label, so rows without one get 0. */
export const libsvmFormat = textFormat('csr', (shape, out) => {
  const cellsOf = singleCells({ ...shape, result: undefined, offset: undefined }, LIBSVM_CELLS, out);
  return (rows) => {
    const { indptr, indices, values, label } = rows.matrix as SparseMatrix;
    const kept = cellsOf(rows);
    return (row) => {
      if (label) appendNumber(out, label, row, numberText);
      else out.appendByte(ZERO);
      for (let cell = indptr[row]; cell < indptr[row + 1]; cell++) {
        out.appendByte(SPACE);
        appendIndex(out, indices[cell] + 1);
        out.appendByte(COLON);
        appendNumber(out, values, cell, String);
      }
      if (kept.length > 0) out.appendText(' #');
      for (const writeCell of kept) {
        out.appendByte(SPACE);
        writeCell(row);
      }
    };
  };
});
