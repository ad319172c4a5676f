// The output formats with one line for each row: CSV, TSV, JSON Lines and libsvm.

import { type Data, type Field, Type } from 'apache-arrow';
import { describeField } from '../../columns/arrow-types.js';
import type { Matrix, SparseMatrix } from '../../columns/matrix.js';
import { CLOSE_ARRAY, CLOSE_OBJECT, COLON, COMMA, LINE_FEED, OPEN_ARRAY, SPACE, ZERO } from '../ascii.js';
import { ByteBuffer } from '../byte-buffer.js';
import { type CellFormatter, cellFormatter, numberText } from './cell-text.js';
import { type CellStyle, type CellWriter, cellWriter } from './cell-writer.js';
import { type ColumnWriter, isNested, jsonFormatter, jsonNumber, jsonObjects, jsonValues } from './json-cells.js';
import { appendIndex, appendNumber, type NumberFormatter } from './number-bytes.js';
import { type OutputFormat, type OutputRows, type OutputShape, scalarFields } from './output.js';
import { plainType, toPlain } from './plain-rows.js';

/** Given a batch of rows, returns the function that writes one of them, without its line ending. */
type LineWriter = (rows: OutputRows) => (row: number) => void;

/**
 * Builds an output format that writes one line for each row.
 * @param layout is the matrix layout that the format requires, if any.
 * @param lines creates the writer of rows, which appends to `out`.
 * @param header returns the first line, if the format has one.
 */
export function textFormat(
  layout: OutputFormat['layout'],
  lines: (shape: OutputShape, out: ByteBuffer) => LineWriter,
  header?: (shape: OutputShape) => string,
): OutputFormat {
  return {
    isBinary: false,
    layout,
    batchBytes: 2 ** 19,
    batchEncoder(shape) {
      // The buffer is reused, so each encoded batch overwrites the one before.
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
    async write(batches, sink, shape) {
      // The header waits for the first batch, so that an error in the first rows leaves standard output empty.
      let pending = header && new TextEncoder().encode(`${header(shape)}\n`);
      for await (const [bytes] of batches) {
        if (pending) await sink.write(pending);
        pending = undefined;
        await sink.write(bytes);
      }
      if (pending) await sink.write(pending);
    },
  };
}

/** Returns a function that makes the writers of a batch's scalar columns. `writerOf` makes that of one column. */
function scalarCellWriters(
  shape: OutputShape,
  writerOf: (field: Field) => ColumnWriter,
): (rows: OutputRows) => CellWriter[] {
  const all = scalarFields(shape).map((given) => {
    const { field, prepare } = forText(given);
    const writerFor = writerOf(field);
    return (data: Data) => writerFor(prepare(data));
  });
  return ({ columns }) => all.map((writerFor, index) => writerFor(columns[index]));
}

/**
 * Returns the field in whose type a column is converted to text, and the function that gives a chunk that type. Coded
 * strings are written straight from their dictionary, which is faster.
 */
export function forText(given: Field): { field: Field; prepare(data: Data): Data } {
  if (given.typeId === Type.Dictionary && describeField(given).type === 'string')
    return { field: given, prepare: (data) => data };
  const field = given.clone({ type: plainType(given.type) });
  return { field, prepare: (data) => toPlain(data, field) };
}

/** Returns the converter for the cells of any plain column. A nested cell becomes JSON. */
export const anyFormatter = (field: Field): CellFormatter => (isNested(field) ? jsonFormatter : cellFormatter)(field);

function appendNumbers(
  out: ByteBuffer,
  values: ArrayLike<number>,
  from: number,
  to: number,
  separator: number,
  fallback: NumberFormatter,
): void {
  for (let at = from; at < to; at++) {
    if (at > from) out.appendByte(separator);
    appendNumber(out, values, at, fallback);
  }
}

function appendDenseRow(
  out: ByteBuffer,
  matrix: Matrix,
  row: number,
  separator: number,
  fallback: NumberFormatter,
): void {
  appendNumbers(out, matrix.values, row * matrix.numCols, (row + 1) * matrix.numCols, separator, fallback);
}

/** Matches text that a spreadsheet would run as a formula. An apostrophe in front keeps it text. */
const FORMULA_START = /^\s*[=+\-@]|^[\t\r]/;
const PLAIN_NUMBER = /^[-+]?[$€£]?[\d.,]+(?:e[-+]?\d+)?$/i;
/**
 * Matches text that must be quoted, including text that would mislead a reader that guesses the delimiter or trims
 * cells.
 */
const NEEDS_QUOTES = /[",;\t\r\n|]|^\s|\s$|^$/;

/** Escapes a string for CSV or TSV: it quotes it if needed, and stops a spreadsheet from running it as a formula. */
export function escapeDelimited(text: string): string {
  const safe = FORMULA_START.test(text) && !PLAIN_NUMBER.test(text) ? `'${text}` : text;
  return NEEDS_QUOTES.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** The cell style of CSV and TSV, in which a missing value is an empty cell. */
export const DELIMITED_CELLS: CellStyle = {
  quotesAllStrings: false,
  format: (text, isString) => (text === null ? '' : isString ? escapeDelimited(text) : text),
};

/** The columns of a CSV or TSV file. */
export interface DelimitedColumns {
  /** Returns the names for the header, already escaped. */
  names(shape: OutputShape): string[];
  /** Returns a function that makes a batch's writers. One writer may write several cells, with separators between. */
  cells(shape: OutputShape, out: ByteBuffer, separator: number): (rows: OutputRows) => CellWriter[];
}

/** The columns of a model's output: the scalar columns, and then one column for each feature. */
const DELIMITED_COLUMNS: DelimitedColumns = {
  names: (shape) =>
    [...scalarFields(shape).map(({ name }) => name), ...(shape.vectors?.cellNames() ?? [])].map(escapeDelimited),
  cells(shape, out, separator) {
    const cellsOf = scalarCellWriters(shape, (field) => cellWriter(field, DELIMITED_CELLS, out, anyFormatter(field)));
    return (rows) => {
      const { matrix } = rows;
      const cells = cellsOf(rows);
      if (matrix?.numCols) cells.push((row) => appendDenseRow(out, matrix, row, separator, numberText));
      return cells;
    };
  },
};

/** Builds a format with a header line, in which cells are separated by a one-character delimiter. */
export function delimitedFormat(delimiter: string, columns: DelimitedColumns): OutputFormat {
  const separator = delimiter.charCodeAt(0);
  const lines = (shape: OutputShape, out: ByteBuffer): LineWriter => {
    const cellsOf = columns.cells(shape, out, separator);
    return (rows) => {
      const cells = cellsOf(rows);
      return (row) => {
        const start = out.length;
        for (let index = 0; index < cells.length; index++) {
          if (index > 0) out.appendByte(separator);
          cells[index](row);
        }
        // Readers skip an empty line, so a row of one empty cell is written as a quoted empty string.
        if (out.length === start) out.appendText('""');
      };
    };
  };
  return textFormat('dense', lines, (shape) => columns.names(shape).join(delimiter));
}

/** A model's output as comma-separated values. */
export const csvFormat = delimitedFormat(',', DELIMITED_COLUMNS);
/** A model's output as tab-separated values. */
export const tsvFormat = delimitedFormat('\t', DELIMITED_COLUMNS);

const formatJsonNumber: NumberFormatter = (value) => jsonNumber(numberText(value));

/** Writes a matrix row as Spark's vector struct, or as an array if it is dense and `isStruct` is not set. */
function jsonVectorWriter(matrix: Matrix, isStruct: boolean | undefined, out: ByteBuffer): CellWriter {
  if (matrix.layout === 'dense') {
    return (row) => {
      if (isStruct) out.appendText('{"type":1,"size":null,"indices":null,"values":');
      out.appendByte(OPEN_ARRAY);
      appendDenseRow(out, matrix, row, COMMA, formatJsonNumber);
      out.appendByte(CLOSE_ARRAY);
      if (isStruct) out.appendByte(CLOSE_OBJECT);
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
    appendNumbers(out, values, indptr[row], indptr[row + 1], COMMA, formatJsonNumber);
    out.appendText(']}');
  };
}

/** A model's output as JSON Lines: one object for each row, with the vector under one key. */
export const jsonLinesFormat = textFormat(undefined, (shape, out) => {
  const names = [...scalarFields(shape), ...(shape.vectors ? [shape.vectors] : [])].map(({ name }) => name);
  const objectsOf = jsonObjects(names, out);
  const cellsOf = scalarCellWriters(shape, (field) => jsonValues(field, out));
  return (rows) =>
    objectsOf([
      ...cellsOf(rows),
      ...(rows.matrix ? [jsonVectorWriter(rows.matrix, shape.vectors?.isStruct, out)] : []),
    ]);
});

const LIBSVM_CELLS: CellStyle = {
  quotesAllStrings: true,
  format: (text, isString) => (isString ? JSON.stringify(text) : String(text)),
};

/**
 * The libsvm format: a label, then `index:value` pairs with indices from 1. The format requires a label, so rows
 * without one get 0. Kept columns go in a comment at the end of the line.
 */
export const libsvmFormat = textFormat('csr', (shape, out) => {
  const cellsOf = scalarCellWriters({ ...shape, result: undefined, offset: undefined }, (field) =>
    cellWriter(field, LIBSVM_CELLS, out, anyFormatter(field)),
  );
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
