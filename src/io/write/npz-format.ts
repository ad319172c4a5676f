// Writes the .npz format in which SciPy stores a sparse matrix.
import type { SparseMatrix } from '../../columns/matrix.js';
import { LIMITS } from '../../errors.js';
import { bytesIn, joinBytes, viewOf } from '../bytes.js';
import { crc32 } from '../crc32.js';
import { Arena } from '../parts/arena.js';
import { BATCH_BYTES, FLOATS, npyHeader } from './npy-format.js';
import { type GrowingArray, NpzArchive } from './npz-archive.js';
import type { EncodedBatch, OutputFormat, OutputShape, VectorShape } from './output.js';

/** The most bytes of feature names to write. Each is padded to the longest, so very many would dwarf the matrix. */
const MAX_NAME_BYTES = 2 ** 28;
const INDEX_BYTES = Int32Array.BYTES_PER_ELEMENT;
/** Space is reserved for the indices only if they may be this large, so that spooling them would be slow. */
const MIN_RESERVED_BYTES = 2 ** 24;
/** The indices must also be expected to fill this share of the reserved space. */
const MIN_FILLED_SHARE = 0.85;

/**
 * Writes a CSR matrix for `scipy.sparse.load_npz`. The file also holds `label`, `offset`, `row_index` and
 * `feature_names`, for `numpy.load`. An encoded batch is a list of checksums, `indptr`, and then the arrays that the
 * checksums are for.
 */
export const npzFormat: OutputFormat = {
  isBinary: true,
  layout: 'csr',
  isMatrix: true,
  batchBytes: BATCH_BYTES,
  batchEncoder:
    () =>
    ({ matrix }) => {
      const { values, indices, indptr, rowIndex, label, offset } = matrix as SparseMatrix;
      const arrays = [values, indices, rowIndex, label, offset].filter((part) => part !== undefined).map(bytesIn);
      return [bytesIn(Uint32Array.from(arrays, crc32)), bytesIn(indptr), ...arrays];
    },
  async write(batches, sink, shape) {
    const vectors = shape.vectors as VectorShape;
    const archive = new NpzArchive(sink);
    const [indptr, rowIndex] = [archive.spool('indptr', '<i8'), archive.spool('row_index', '<u4')];
    const others = [shape.result && 'label', shape.offset && 'offset'].flatMap((name) =>
      name ? archive.spool(name, '<f8') : [],
    );
    // The arrays of values and indices are added once the first batch shows whether to reserve space.
    const cellArrays = (first?: EncodedBatch): GrowingArray[] => {
      const reserved = first && bytesToReserve(shape, first);
      const indices = reserved ? archive.addDirect('indices', '<i4', reserved) : archive.spool('indices', '<i4');
      return [archive.addDirect('data', FLOATS[vectors.dtype].type), indices];
    };
    const makeNames = (): Record<string, Uint8Array | undefined> => ({
      feature_names: vectors.width <= LIMITS.featureNames ? stringArray(vectors.cellNames()) : undefined,
    });
    let cells: GrowingArray[] | undefined;
    let names: ReturnType<typeof makeNames> | undefined;
    const arena = new Arena();
    await indptr.add(bytesIn(new BigInt64Array(1)));
    for await (const batch of batches) {
      const [checksums, batchIndptr, ...arrays] = batch;
      cells ??= cellArrays(batch);
      arena.reset();
      await indptr.add(rowEnds(batchIndptr, cells[0].length, arena));
      for (const [at, array] of [...cells, rowIndex, ...others].entries())
        await array.add(arrays[at], viewOf(checksums).getUint32(at * Uint32Array.BYTES_PER_ELEMENT, true));
      // A wide model's names are slow to build. Doing it now, and not at the end, overlaps with other threads' work.
      names ??= makeNames();
    }
    if (!cells) cellArrays();
    const size = BigInt64Array.of(BigInt(rowIndex.length), BigInt(vectors.width));
    await archive.finish({
      format: joinBytes([npyHeader('|S3', []), Buffer.from('csr')]),
      shape: joinBytes([npyHeader('<i8', [2]), bytesIn(size)]),
      ...(names ?? makeNames()),
    });
  },
};

/**
 * Returns the space to reserve for the indices, or undefined to spool them. It judges by the first batch, whose last
 * row index tells how many input rows the batch covers.
 */
function bytesToReserve({ limits }: OutputShape, [, , , indices, rowIndex]: EncodedBatch): number | undefined {
  if (!limits) return undefined;
  const rowBytes = limits.valuesPerRow * INDEX_BYTES;
  const rows = viewOf(rowIndex).getUint32(rowIndex.length - Uint32Array.BYTES_PER_ELEMENT, true) + 1;
  const isWorthwhile =
    limits.rows * rowBytes >= MIN_RESERVED_BYTES && indices.length >= MIN_FILLED_SHARE * rows * rowBytes;
  return isWorthwhile ? limits.rows * rowBytes : undefined;
}

/** Converts a batch's `indptr` to 64-bit row ends within the whole matrix. `stored` values came before the batch. */
function rowEnds(indptr: Uint8Array, stored: number, arena: Arena): Uint8Array {
  const view = viewOf(indptr);
  const words = arena.take(Uint32Array, 2 * (indptr.length / Int32Array.BYTES_PER_ELEMENT - 1));
  for (let row = 0; 2 * row < words.length; row++) {
    const end = stored + view.getInt32((row + 1) * Int32Array.BYTES_PER_ELEMENT, true);
    words[2 * row] = end;
    words[2 * row + 1] = end / 2 ** 32;
  }
  return bytesIn(words);
}

/** Builds an npy file of fixed-width UTF-32 strings, or returns undefined if it would be too large. */
function stringArray(texts: readonly string[]): Uint8Array | undefined {
  const longest = texts.reduce((max, { length }) => Math.max(max, length), 1);
  if (texts.length * longest * Uint32Array.BYTES_PER_ELEMENT > MAX_NAME_BYTES) return undefined;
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
