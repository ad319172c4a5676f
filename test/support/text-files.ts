// Generates JSON and libsvm text with everything that their readers treat specially, and reads it into a form that
// tests can compare.
import { nodeHost } from '../../src/io/node-host.js';
import { FileTable } from '../../src/io/table.js';
import { seededRandom } from './random.js';

function randomChoices(seed) {
  const random = seededRandom(seed);
  const below = (count) => Math.floor(random() * count);
  return { random, below, pick: (items) => items[below(items.length)] };
}

const words = (text) => text.split(' ');
const quoted = (texts) => texts.map((text) => `"${text}"`);
/** Groups of JSON values. A generated column takes most of its cells from one group. */
const JSON_CELLS = [
  words('0 1 -7 2147483647 -2147483648'),
  words('1 2147483648 9007199254740991 9007199254740992 -9007199254740993 9223372036854775807'),
  words('9223372036854775808 123456789012345678901234567890 1234567890123456.5 12345678901234567e2'),
  words('-0 0.5 -1.25e-3 1E+2 1e999 0.30000000000000004 5e-324 NaN Infinity -Infinity'),
  words('true false'),
  quoted(words('a b3 3b é 日本 nothing-much Indianapolis -x e5 \ufeffa')),
  quoted(['a\\"b', '\\\\', '\\u00e9', '\\ud83d\\ude00', '\\n', '{', ']:1234567890123456', '\\u0000']),
  quoted(['\\ud800', 'x\\udc00']),
  quoted(['', ' ', 'NA', '#N/A', 'null        ', 'null\u3000\u3000', '\u00a0na', 'NaN', 'Infinity', '-Infinity']),
  quoted(['1', '007', ' 2.5 ', '.5', '1e3\u2003', '\u20281', '+1', 'TRUE']),
  quoted(['2024-01-31', '1 Jan 2020', '12 kg', '$5']),
  ['[1,2.5]', '[]', '[ -0,\n3 ]', '[NaN]'],
  ['[1,null]', '[12345678901234567890]'],
  ['{"type":1,"values":[1,2]}', '{"type":0,"size":3,"indices":[1],"values":[2]}'],
  ['{}', '{"a":"}",\r\n"b":[{}]}', '["a"]', '[[1]]', '{"id":12345678901234567890}'],
];
const JSON_KEYS = quoted(['a', 'ab', 'b', '7', '2', 'é', '\\u00e9', '\\u0061', '', '__proto__', 'q\\"', 'Aa', 'BB']);
const JSON_FAULTS = [...'"\\{}[],:\n\0x-.e0', '01', 'nul', '\\x'];

/** Inserts one of `faults` at a random position, in one text out of five. */
function perhapsDamaged(text, faults, { below, pick }) {
  if (below(5) > 0) return text;
  const at = below(text.length);
  return text.slice(0, at) + pick(faults) + text.slice(at + below(2));
}

/** JSON Lines, an array of records, or such an array under a key. The text may be malformed. */
export function generatedJson(seed) {
  const choices = randomChoices(seed);
  const { random, below, pick } = choices;
  const spaces = pick([[''], ['', ' '], ['', ' ', '\t', '\n', '\r\n', '\r']]);
  const padded = (text) => pick(spaces) + text + pick(spaces);
  const columns = Array.from({ length: 1 + below(5) }, () => ({
    key: pick(JSON_KEYS),
    usual: pick([JSON_CELLS[5], pick(JSON_CELLS), pick(JSON_CELLS)]),
    rare: pick(JSON_CELLS),
    rareShare: pick([0, 0, 0.02, 0.3]),
    missingShare: pick([0, 0, 0.2, 0.95]),
  }));
  const member = ({ key, usual, rare, rareShare, missingShare }) => {
    const value = random() < missingShare ? pick(['null', undefined]) : pick(random() < rareShare ? rare : usual);
    return value ? [`${padded(key)}:${padded(value)}`] : [];
  };
  const records = Array.from(
    { length: pick([1, 3, 30, 400]) },
    () => `{${(below(10) === 0 ? columns.toReversed() : columns).flatMap(member)}}`,
  );
  const text = pick([records.join('\n'), records.join('\r\n'), `[${records.map(padded)}]`, `{"rows":[${records}]}`]);
  return perhapsDamaged(text, JSON_FAULTS, choices);
}

export function generatedLibsvm(seed) {
  const choices = randomChoices(seed);
  const { random, below, pick } = choices;
  const number = () =>
    below(20) === 0
      ? pick(words('.5 5. +2 -0 007 1E3 1e-400 nan -inf +Infinity'))
      : pick(['1', '-1', '+1', String(random() - 0.5), (100 * random()).toFixed(2)]).replace(/^\+/, pick(['', '+']));
  const space = () => (below(20) === 0 ? pick(['  ', '\t', '\u00a0', '\f']) : ' ');
  const line = () => {
    let index = 0;
    const pairs = Array.from({ length: below(5) }, () => {
      index += 1 + below(30);
      return `${space()}${index}:${number()}`;
    });
    const row = number() + pairs.join('');
    return pick([row, row, row, row, `${row} `, ` ${row}`, `${row}# é 9:1`, '# remark', '']);
  };
  const text = Array.from({ length: pick([2, 30, 300]) }, line).join(pick(['\n', '\r\n', '\r']));
  return perhapsDamaged(text, [...':x-+.e0 ', ' 0:1', ' 99999999999:1'], choices);
}

/**
 * An input file that delivers its text in chunks of one size. If there are several and the reader allows reuse, each is
 * zeroed after use, which exposes a reader that keeps a reference to it.
 */
export function chunkedFile(text, chunkBytes) {
  const bytes = new TextEncoder().encode(text);
  const file = {
    name: 'the file',
    repeatable: true,
    /** How often it has been read to its end. */
    passes: 0,
    start: async () => bytes,
    async *chunks(reuse) {
      for (let at = 0; at < bytes.length; at += chunkBytes) {
        const chunk = bytes.slice(at, at + chunkBytes);
        yield chunk;
        if (reuse && bytes.length > chunkBytes) chunk.fill(0);
      }
      file.passes++;
    },
  };
  return file;
}

/** A mock spill in memory. Its reads are views at a nonzero offset, which exposes code that ignores `byteOffset`. */
export function memorySpill() {
  const writes = new Map();
  let size = 0;
  return {
    write(bytes) {
      const position = size;
      writes.set(position, Uint8Array.from([...new Uint8Array(8), ...bytes]).subarray(8));
      size += bytes.length;
      return position;
    },
    read: (position, length) => writes.get(position).subarray(0, length),
  };
}

/** Reads a file, and returns its notes with either its columns and line numbers, or its error. */
export async function outcomeOf(bytes, options, Table = FileTable) {
  const notes = [];
  try {
    const reading = { host: nodeHost, wants: () => true, note: (text) => notes.push(text), ...options };
    const table = await Table.open([{ bytes }], reading);
    const { schema, rows, chunks } = await table.select(table.names.filter(reading.wants));
    const all = [];
    for await (const chunk of chunks()) all.push(chunk);
    const columns = schema.fields.map(({ name, type, metadata }, index) => ({
      name,
      type: String(type),
      metadata,
      cells: all.flatMap(({ batch }) => [...batch.getChildAt(index)].map(plainCell)),
    }));
    return { notes, rows, columns, lines: all.flatMap(({ place }) => [...place.lines]) };
  } catch (error) {
    if (error.name !== 'RFormulaError') throw error;
    return { notes, code: error.code, message: error.message };
  }
}

/** A list or a struct becomes an array. */
function plainCell(cell) {
  return typeof cell === 'object' && cell !== null ? [...cell].map(plainCell) : cell;
}

/** Random `nullValues` and a random choice of columns, for `outcomeOf`. */
export function generatedOptions(seed) {
  const { pick } = randomChoices(seed);
  return {
    nullValues: pick([undefined, undefined, ['a', '0', 'NaN', 'é', '\n', '0.50', '9007199254740992', 'true']]),
    wants: pick([() => true, () => true, (name) => name !== 'a']),
  };
}
