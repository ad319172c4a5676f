// NumPy's .npy for a dense matrix, and the .npz in which SciPy keeps a sparse one.
import type { Matrix, SparseMatrix } from '../../columns/matrix.js';
import { LIMITS } from '../../errors.js';
import { bytesIn, joinBytes, viewOf } from '../bytes.js';
import { crc32, joinCrc32 } from '../crc32.js';
import type { OutputFormat, Sink, Spool, VectorShape } from './output.js';
import { entryHeader, type ZipEntry, zipEnd } from './zip.js';

const PIECE_BYTES = 2 ** 24;
const NPY_MAGIC = '\x93NUMPY\x01\x00';
/** Always this long, so that it can be written over once the rows are counted. */
const HEADER_BYTES = 128;
const FLOATS = { float64: { type: '<f8', bytes: 8 }, float32: { type: '<f4', bytes: 4 } } as const;
/** Names are padded to the longest, so very many would dwarf the matrix. */
const MOST_NAME_BYTES = 2 ** 28;

function npyHeader(type: string, shape: readonly number[]): Uint8Array {
  const start = NPY_MAGIC.length + 2;
  const description = `{'descr': '${type}', 'fortran_order': False, 'shape': (${shape.map((size) => `${size},`).join(' ')}), }`;
  const header = Buffer.from(`${NPY_MAGIC}  ${description.padEnd(HEADER_BYTES - start - 1)}\n`, 'latin1');
  viewOf(header).setUint16(NPY_MAGIC.length, HEADER_BYTES - start, true);
  return header;
}

export const npyFormat: OutputFormat = {
  isBinary: true,
  layout: 'dense',
  isMatrix: true,
  pieceBytes: PIECE_BYTES,
  pieceMaker:
    () =>
    ({ matrix }) => [bytesIn((matrix as Matrix).values), bytesIn((matrix as Matrix).rowIndex)],
  async write(pieces, sink, shape) {
    const { width, dtype } = shape.vectors as VectorShape;
    let rows = 0;
    const header = (): Uint8Array => npyHeader(FLOATS[dtype].type, [rows, width]);
    const { rewriteStart } = sink;
    const spool = rewriteStart ? undefined : sink.spool();
    if (rewriteStart) await sink.write(header());
    for await (const [values, rowIndex] of pieces) {
      rows += rowIndex.length / Uint32Array.BYTES_PER_ELEMENT;
      await (spool ?? sink).write(values);
    }
    await (rewriteStart ?? sink.write)(header());
    for (const bytes of spool?.read() ?? []) await sink.write(bytes);
  },
};

/** An array of an npz file, written piece by piece. Its length is known only at the end. */
class Member {
  private bytes = 0;
  private checksum = 0;

  /** @param target is the file itself, or a spool for a member that has to wait for its turn. */
  constructor(
    private readonly name: string,
    private readonly type: string,
    private readonly target: Sink | Spool,
  ) {}

  get length(): number {
    return this.bytes / Number(this.type.at(-1));
  }

  async add(bytes: Uint8Array, checksum = crc32(bytes)): Promise<void> {
    this.bytes += bytes.length;
    this.checksum = joinCrc32(this.checksum, checksum, bytes.length);
    await this.target.write(bytes);
  }

  /** Its entry in the archive as it stands now, and all that goes in front of its values. */
  head(): { entry: ZipEntry; bytes: Uint8Array } {
    const header = npyHeader(this.type, [this.length]);
    const checksum = joinCrc32(crc32(header), this.checksum, this.bytes);
    const entry = { name: `${this.name}.npy`, size: HEADER_BYTES + this.bytes, checksum };
    return { entry, bytes: joinBytes([entryHeader(entry), header]) };
  }

  /** Puts the member in its place. One that went straight to the file is the first, and only lacks its true head. */
  async finish(sink: Sink): Promise<ZipEntry> {
    const { entry, bytes } = this.head();
    if (!('read' in this.target)) await sink.rewriteStart?.(bytes);
    else {
      await sink.write(bytes);
      for (const run of this.target.read()) await sink.write(run);
    }
    return entry;
  }
}

/** Beside what `scipy.sparse.load_npz` reads, it holds `label`, `offset`, `row_index` and `feature_names` for `numpy.load`. */
export const npzFormat: OutputFormat = {
  isBinary: true,
  layout: 'csr',
  isMatrix: true,
  pieceBytes: PIECE_BYTES,
  pieceMaker:
    () =>
    ({ matrix }) => {
      const { values, indices, indptr, rowIndex, label, offset } = matrix as SparseMatrix;
      const arrays = [values, indices, rowIndex, label, offset].filter((part) => part !== undefined).map(bytesIn);
      return [bytesIn(Uint32Array.from(arrays, crc32)), bytesIn(indptr), ...arrays];
    },
  async write(pieces, sink, shape) {
    const vectors = shape.vectors as VectorShape;
    const spooled = (name: string, type: string): Member => new Member(name, type, sink.spool());
    const data = new Member('data', FLOATS[vectors.dtype].type, sink.rewriteStart ? sink : sink.spool());
    const [indices, indptr, rowIndex] = [
      spooled('indices', '<i4'),
      spooled('indptr', '<i8'),
      spooled('row_index', '<u4'),
    ];
    const others = [shape.result && 'label', shape.offset && 'offset'].flatMap((name) =>
      name ? spooled(name, '<f8') : [],
    );
    if (sink.rewriteStart) await sink.write(data.head().bytes);
    await indptr.add(bytesIn(new BigInt64Array(1)));
    for await (const [checksums, ownIndptr, ...arrays] of pieces) {
      await indptr.add(rowEnds(ownIndptr, data.length));
      for (const [at, member] of [data, indices, rowIndex, ...others].entries())
        await member.add(arrays[at], viewOf(checksums).getUint32(at * Uint32Array.BYTES_PER_ELEMENT, true));
    }
    const entries = [];
    for (const member of [data, indices, indptr, rowIndex, ...others]) entries.push(await member.finish(sink));
    const size = BigInt64Array.of(BigInt(rowIndex.length), BigInt(vectors.width));
    for (const [name, bytes] of Object.entries({
      format: joinBytes([npyHeader('|S3', []), Buffer.from('csr')]),
      shape: joinBytes([npyHeader('<i8', [2]), bytesIn(size)]),
      feature_names: vectors.width <= LIMITS.featureNames ? stringArray(vectors.cellNames()) : undefined,
    })) {
      if (!bytes) continue;
      const entry = { name: `${name}.npy`, size: bytes.length, checksum: crc32(bytes) };
      entries.push(entry);
      await sink.write(entryHeader(entry), bytes);
    }
    await sink.write(zipEnd(entries));
  },
};

/** Where each row of a piece ends among all the values, as 64-bit integers. `stored` values came before the piece. */
function rowEnds(indptr: Uint8Array, stored: number): Uint8Array {
  const own = viewOf(indptr);
  const words = new Uint32Array(2 * (indptr.length / Int32Array.BYTES_PER_ELEMENT - 1));
  for (let row = 0; 2 * row < words.length; row++) {
    const end = stored + own.getInt32((row + 1) * Int32Array.BYTES_PER_ELEMENT, true);
    words[2 * row] = end;
    words[2 * row + 1] = end / 2 ** 32;
  }
  return bytesIn(words);
}

function stringArray(texts: readonly string[]): Uint8Array | undefined {
  const longest = texts.reduce((most, { length }) => Math.max(most, length), 1);
  if (texts.length * longest * Uint32Array.BYTES_PER_ELEMENT > MOST_NAME_BYTES) return undefined;
  const points = new Uint32Array(texts.length * longest);
  for (const [index, text] of texts.entries()) {
    let at = index * longest;
    for (let unit = 0; unit < text.length; unit++) {
      points[at] = text.codePointAt(unit) as number;
      if (points[at++] > 0xffff) unit++;
    }
  }
  return joinBytes([npyHeader(`<U${longest}`, [texts.length]), bytesIn(points)]);
}
