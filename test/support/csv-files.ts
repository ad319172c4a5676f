// Generates CSV files of several blocks. Their columns change type part-way, where the reader's guess about the type is
// most likely to be wrong.
import { gzipSync } from 'node:zlib';
import { seededRandom } from './random.js';

/**
 * Blank lines that make the reader use its smallest blocks, of 64 kB. It sizes blocks by the length of the lines at the
 * start of a file.
 */
export const SMALL_BLOCKS = '\n'.repeat(2 ** 16);

/** For each kind of cell, a function that makes its text from a whole number below 1,000. */
const CELL_MAKERS = {
  empty: () => '',
  nullWord: (n) => ['NA', 'null', '', 'N/A'][n % 4],
  boolean: (n) => ['true', 'FALSE', 'True'][n % 3],
  bit: (n) => `${n % 2}`,
  int: (n) => `${(n % 40) - 9}`,
  int64: (n) => `${2 ** 40 + (n % 9)}`,
  id: (n) => `900719925474099${n % 10}`,
  long: (n) => `1234567890123456789012${n % 10}`,
  real: (n) => ['0.25', '-0', '1e3', '7.5', '0.1234567890123456789', '2.2250738585072011e-308'][n % 6],
  special: (n) => ['NaN', 'Inf', '-Infinity'][n % 3],
  doubtful: (n) => `${1 + (n % 9)}.234`,
  doubtfulComma: (n) => `"${1 + (n % 9)},234"`,
  comma: (n) => `"${n % 9},5"`,
  grouped: (n) => `"${1 + (n % 9)},234,567.5"`,
  padded: (n) => `00${n % 10}`,
  spaced: (n) => [' 1', '2 ', ' ', '" "', '""'][n % 5],
  quotedInt: (n) => `"${n % 9}"`,
  word: (n) => `w${n % 12}`,
  quotedWord: (n) => ['"a"', '"NA"', 'NA', '"b"'][n % 4],
  lines: (n) => ['"a\nb"', '"1,2\n3,4\n"', '"q""\r\n"""', '";\t\n\n"'][n % 4],
  accent: (n) => ['é', 'über', 'ñ'][n % 3],
  date: (n) => `2024-01-${10 + (n % 19)}`,
  amount: (n) => `${n % 9} kg`,
  backslash: () => '"say \\"hi\\" now"',
};
const MALFORMED_LINES = ['1,2,3,4,5,6,7', '1', '1,"open', '1,a"b,2,3', '1,"a"b,2,3', ',,,', '   ', '1,\0,2,3'];

/**
 * The bytes of a CSV file with the columns `y`, which is 0 or 1, and `a`, `b` and `c`. The seed also picks the
 * delimiter, line ends, encoding and compression, and whether one line is malformed.
 */
export function generatedCsv(seed, rows = 14_000, blankLines = SMALL_BLOCKS) {
  const random = seededRandom(seed);
  const below = (count) => Math.floor(random() * count);
  const pick = (choices) => choices[below(choices.length)];
  const names = Object.keys(CELL_MAKERS);
  const columns = [0, 1, 2].map(() => {
    const from = pick([rows - 1, below(rows), below(rows), 0]);
    const to = pick([from + 1, from + 1, from + below(rows / 2), rows]);
    const usual = pick(['int', 'word', 'empty', pick(names), pick(names), pick(names)]);
    return { usual: usual === 'backslash' ? 'real' : usual, other: pick(names), from, to, share: pick([1, 1, 0.5]) };
  });
  const [delimiter, lineEnd] = [pick([',', ',', ',', ';', '\t']), pick(['\n', '\n', '\r\n', '\r'])];
  const lines = Array.from({ length: rows }, (_, row) => {
    const cells = columns.map(({ usual, other, from, to, share }) =>
      CELL_MAKERS[row >= from && row < to && random() < share ? other : usual](below(1000)),
    );
    return [below(2), ...cells].join(delimiter);
  });
  if (below(6) === 0) lines[pick([rows - 1, below(rows)])] = pick(MALFORMED_LINES).replaceAll(',', delimiter);
  lines[20] += blankLines.replaceAll('\n', lineEnd);
  const header = pick([
    ['y', 'a', 'b', 'c'],
    ['"y"', '"a"', '"b"', '"c"'],
  ]).join(delimiter);
  const text = [header, ...lines].join(lineEnd) + pick([lineEnd, '']);
  const encoding = pick(['utf8', 'utf8', 'utf8', 'marked', 'latin1', 'latin1', 'utf16le']);
  const isMarked = encoding === 'marked' || encoding === 'utf16le';
  const bytes = Buffer.from(isMarked ? `\uFEFF${text}` : text, encoding === 'marked' ? 'utf8' : encoding);
  return below(6) === 0 ? gzipSync(bytes, { level: 1 }) : bytes;
}
