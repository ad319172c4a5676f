// The options of `readTable` and `readBatches`, and the rules that validate them.

import { BOOLEAN, checkOptions, FUNCTION, oneOf, rule, wholeNumberFrom } from '../encode/option-rules.js';
import { LIMITS } from '../errors.js';

/** Where a table's bytes come from. A string is the path of a file or a folder in Node, and a URL in a browser. */
export type Source = string | URL | Uint8Array | ArrayBuffer | Blob | ReadableStream<Uint8Array>;

/** The values of the `format` option. */
export const READ_FORMATS = ['parquet', 'arrow', 'csv', 'tsv', 'json', 'jsonl', 'libsvm'] as const;
/** The values that the `types` option can give to a column. */
export const TEXT_TYPES = ['number', 'string', 'boolean'] as const;
/** A type that a column of a CSV or JSON file can be read as. */
export type TextType = (typeof TEXT_TYPES)[number];

/**
 * How to read a file. The format, delimiter, decimal mark, encoding and types are detected unless they are set.
 *
 * @example
 * await readTable('prices.csv', { delimiter: ';', decimal: ',', nullValues: ['-'], onNote: console.warn });
 */
export interface ReadOptions {
  /** The columns to read; all by default. They keep the file's order. */
  columns?: readonly string[];
  /** The file's format. By default it is detected from the content, and not from the name. */
  format?: (typeof READ_FORMATS)[number];
  /** The ASCII character between the cells of a CSV file. By default it is detected among tab, `;`, `,`, `|` and space. */
  delimiter?: string;
  /** The decimal mark of a CSV file's numbers; detected by default. The other of the two marks can group thousands. */
  decimal?: '.' | ',';
  /**
   * A text file's encoding, by any name that `TextDecoder` knows. A byte-order mark overrides it. By default UTF-8 and
   * UTF-16 are detected, and other text is read as Windows-1252.
   */
  encoding?: string;
  /** Extra texts that mean a missing value, in any column of a CSV or JSON file; none by default. */
  nullValues?: readonly string[];
  /** The types of some columns of a CSV or JSON file, by name. The types of the others are inferred. */
  types?: Readonly<Record<string, TextType>>;
  /** Whether a CSV file names its columns; true by default. If not, they are called `_c0`, `_c1` and so on. */
  header?: boolean;
  /** The number of lines to skip above a CSV file's table. By default a title above the header is detected. */
  skipLines?: number;
  /** Whether a row of a CSV file may lack its last cells, which are then missing. By default that is an error. */
  shortRows?: boolean;
  /**
   * The sheet of an Excel workbook, by its name or by its position from 1. By default it is the first that is not hidden
   * and has cells.
   */
  sheet?: string | number;
  /** The width of a libsvm file's vectors. By default it is the largest index, which takes a pass to find. */
  numFeatures?: number;
  /**
   * Called with a sentence about each thing that was guessed or left out, once each. By default nothing is reported.
   */
  onNote?: (note: string) => void;
}

const STRINGS = rule(
  'an array of strings',
  (value) => Array.isArray(value) && value.every((name) => typeof name === 'string'),
);
const TYPE = oneOf(...TEXT_TYPES);

/** The rule that validates each of the `ReadOptions`. */
export const READ_RULES = {
  columns: STRINGS,
  format: oneOf(...READ_FORMATS),
  delimiter: rule(
    'one ASCII character that is no quote or line end',
    (value) => typeof value === 'string' && /^(?!["\r\n])\p{ASCII}$/u.test(value),
  ),
  decimal: oneOf('.', ','),
  encoding: rule('the name of an encoding, such as "utf-8", "windows-1252" or "shift_jis"', isEncoding),
  nullValues: STRINGS,
  types: rule(
    `an object that gives columns the type ${TYPE.expected}`,
    (value) =>
      typeof value === 'object' &&
      value !== null &&
      !Array.isArray(value) &&
      !(value instanceof Map) &&
      Object.values(value).every(TYPE.accepts),
  ),
  header: BOOLEAN,
  skipLines: wholeNumberFrom(0),
  shortRows: BOOLEAN,
  sheet: rule(
    'the name of a sheet, or its position from 1',
    (value) => typeof value === 'string' || wholeNumberFrom(1).accepts(value),
  ),
  numFeatures: rule(
    'a whole number from 1 to 2^31 - 1',
    (value) => wholeNumberFrom(1).accepts(value) && Number(value) <= LIMITS.features,
  ),
  onNote: FUNCTION,
};

/** Throws if an option is unknown or has an invalid value. */
export function checkReadOptions(options: ReadOptions | undefined): void {
  checkOptions(options, READ_RULES);
}

function isEncoding(value: unknown): boolean {
  try {
    return typeof value === 'string' && new TextDecoder(value).encoding !== '';
  } catch {
    return false;
  }
}
