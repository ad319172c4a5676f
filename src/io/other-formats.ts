// Recognises formats that are not read, so that the error can say what a file is instead of calling it damaged.
import { RFormulaError } from '../errors.js';

const SAVE = 'Save it as Parquet or CSV';
const UNPACK = 'Unpack it first; gzip, zstd, bzip2 and zip are read as they are';

/** The number of bytes that `otherFormatOf` needs. The signature of tar lies furthest in. */
export const OTHER_SIGNATURE_BYTES = 512;

/**
 * A pattern for the first bytes of each format, with what the format is and what to do. A signature that a header of a
 * CSV file could begin with, such as `ORC`, also needs the control byte that follows it.
 */
const SIGNATURES: readonly (readonly [pattern: string, description: string])[] = [
  ['ORC[^]{0,32}[\0-\x08]', `an ORC file. ${SAVE}`],
  ['Obj\x01', `an Avro file. ${SAVE}`],
  ['<stata_dta>|[\x66-\x73][\x01\x02]\x01', `a Stata file. ${SAVE}`],
  ['\\$FL[23]@\\(#\\)|[^]{0,120}ASCII SPSS PORT FILE', `an SPSS file. ${SAVE}`],
  ['\0{12}\xc2\xea\x81|HEADER RECORD\\*{7}LIB', `a SAS file. ${SAVE}`],
  ['RD[XAB][23]\n', `an RData file of R. ${SAVE}`],
  ['X\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0\0\0|A\n[23]\n\\d{6}\n\\d{6}\n', `an RDS file of R. ${SAVE}`],
  ['[^]{257}ustar[\0 ][0 ]', 'a tar archive. Unpack it first'],
  ['\xd0\xcf\x11\xe0', 'an old Excel workbook (xls), or one with a password. Save it as xlsx with no password'],
  ['SQLite format 3\0', 'a SQLite database. Export the table as CSV'],
  ['[^]{8}DUCK[^]{0,4}\0', 'a DuckDB database. Export the table as Parquet'],
  ['\0\x01\0\0Standard (Jet|ACE) DB', 'an Access database. Export the table as CSV'],
  ['\x89HDF\r\n', `an HDF5 file. ${SAVE}`],
  ['CDF[\x01\x02\x05]', `a NetCDF file. ${SAVE}`],
  ['MATLAB \\d\\.\\d MAT-file', `a MATLAB file. ${SAVE}`],
  ['\x80[\x02-\x05]', `a Python pickle. ${SAVE}`],
  ['SEQ[\x04-\x06]', `a SequenceFile of Hadoop. ${SAVE}`],
  ['%PDF-\\d', 'a PDF document, which holds no table that can be read'],
  ['\\s*<(?:!DOCTYPE (?:html|HTML)|html|HTML|table)[\\s>]', `a web page (HTML). ${SAVE}`],
  ['(?:\xef\xbb\xbf)?<\\?xml ', `an XML document. ${SAVE}`],
  ['FEA1[^]{0,8}\0', 'in Feather version 1. Save it as version 2, or as Parquet'],
  ['PARE[^]{0,3}\0', 'encrypted Parquet. Save it without encryption'],
  ['\x93NUMPY', 'a NumPy array, which has no column names. Save it as CSV or Parquet'],
  ['\xfd7zXZ', `compressed with xz. ${UNPACK}`],
  ['\x04\x22\x4d\x18', `compressed with LZ4. ${UNPACK}`],
  ['\xff\x06\0\0sNaPpY', `compressed with Snappy. ${UNPACK}`],
  ['\x1f\x9d', `compressed with Unix's compress. ${UNPACK}`],
  ['7z\xbc\xaf', `a 7z archive. ${UNPACK}`],
  ['Rar!\x1a', `a RAR archive. ${UNPACK}`],
  ['\x1f\x8b|[(]\xb5\x2f\xfd|BZh[1-9]1AY&SY', 'packed twice. Unpack it once'],
];

/** For formats that are zip archives: a member that only that format has. */
const MEMBERS: readonly (readonly [pattern: RegExp, description: string])[] = [
  [/^xl\/workbook\.bin$/, 'a binary Excel workbook (xlsb). Save it as xlsx'],
  [/^content\.xml$/, 'an OpenDocument file, such as an ods spreadsheet. Save it as xlsx or CSV'],
  [/^Index\/Document\.iwa$/, "a document of Apple's Numbers. Export it as xlsx or CSV"],
  [/^(word|ppt)\/.*\.xml$/, 'a Word or PowerPoint document. Save the table as xlsx or CSV'],
  [/^[^/]+\.npy$/, 'an npz file of NumPy arrays, which have no column names. Save it as CSV or Parquet'],
];

/** Describes the format that begins with these bytes, if it is one that is known but not read. */
export function otherFormatOf(head: Uint8Array): string | undefined {
  const text = String.fromCharCode(...head.subarray(0, OTHER_SIGNATURE_BYTES));
  return SIGNATURES.find(([pattern]) => new RegExp(`^(?:${pattern})`).test(text))?.[1];
}

/** Describes the format of a zip archive with these members, if it is one that is known but not read. */
export function otherFormatOfZip(members: readonly string[]): string | undefined {
  return MEMBERS.find(([pattern]) => members.some((member) => pattern.test(member)))?.[1];
}

/** Returns the error for a file that is not read. `reason` is a clause with no full stop. */
export function cannotReadError(file: string, reason: string): RFormulaError {
  return new RFormulaError('BAD_FILE', `Cannot read ${file}: ${reason}.`);
}
