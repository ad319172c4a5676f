// The .npz in which SciPy keeps a sparse matrix.
import type { SparseMatrix } from '../../columns/matrix.js';
import { LIMITS } from '../../errors.js';
import { bytesIn, joinBytes, viewOf } from '../bytes.js';
import { crc32 } from '../crc32.js';
import { FLOATS, npyHeader, PIECE_BYTES } from './npy-format.js';
import { type GrowingArray, NpzArchive } from './npz-archive.js';
import type { OutputFormat, Piece, Shape, VectorShape } from './output.js';

/** Names are padded to the longest, so very many would dwarf the matrix. */
const MOST_NAME_BYTES = 2 ** 28;
const INDEX_BYTES = Int32Array.BYTES_PER_ELEMENT;
/** Room is reserved for the indices if spooling them would take a while, and they promise to fill most of it. */
const MIN_RESERVED_BYTES = 2 ** 24;
const MIN_FILLED_SHARE = 0.85;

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
    const archive = new NpzArchive(sink);
    const [indptr, rowIndex] = [archive.spool('indptr', '<i8'), archive.spool('row_index', '<u4')];
    const others = [shape.result && 'label', shape.offset && 'offset'].flatMap((name) =>
      name ? archive.spool(name, '<f8') : [],
    );
    const cellArrays = (first?: Piece): GrowingArray[] => {
      const reserved = first && bytesToReserve(shape, first);
      const indices = reserved ? archive.place('indices', '<i4', reserved) : archive.spool('indices', '<i4');
      return [archive.place('data', FLOATS[vectors.dtype].type), indices];
    };
    let cells: GrowingArray[] | undefined;
    await indptr.add(bytesIn(new BigInt64Array(1)));
    for await (const piece of pieces) {
      const [checksums, ownIndptr, ...arrays] = piece;
      cells ??= cellArrays(piece);
      await indptr.add(rowEnds(ownIndptr, cells[0].length));
      for (const [at, array] of [...cells, rowIndex, ...others].entries())
        await array.add(arrays[at], viewOf(checksums).getUint32(at * Uint32Array.BYTES_PER_ELEMENT, true));
    }
    if (!cells) cellArrays();
    const size = BigInt64Array.of(BigInt(rowIndex.length), BigInt(vectors.width));
    await archive.finish({
      format: joinBytes([npyHeader('|S3', []), Buffer.from('csr')]),
      shape: joinBytes([npyHeader('<i8', [2]), bytesIn(size)]),
      feature_names: vectors.width <= LIMITS.featureNames ? stringArray(vectors.cellNames()) : undefined,
    });
  },
};

/** Judges by the first piece. Its last row's number tells how many source rows it stands for. */
function bytesToReserve({ limits }: Shape, [, , , indices, rowIndex]: Piece): number | undefined {
  if (!limits) return undefined;
  const rowBytes = limits.valuesPerRow * INDEX_BYTES;
  const rows = viewOf(rowIndex).getUint32(rowIndex.length - Uint32Array.BYTES_PER_ELEMENT, true) + 1;
  const pays = limits.rows * rowBytes >= MIN_RESERVED_BYTES && indices.length >= MIN_FILLED_SHARE * rows * rowBytes;
  return pays ? limits.rows * rowBytes : undefined;
}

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
