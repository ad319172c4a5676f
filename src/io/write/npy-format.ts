// Writes NumPy's .npy format: a header, and then the values of one array.
import type { Matrix } from '../../columns/matrix.js';
import { bytesIn, viewOf } from '../bytes.js';
import type { OutputFormat, VectorShape } from './output.js';

/** The target size of an encoded batch, for npy and npz. */
export const BATCH_BYTES = 2 ** 24;
const NPY_MAGIC = '\x93NUMPY\x01\x00';
/** The size of every header. It is fixed so that the header can be overwritten once the rows are counted. */
export const HEADER_BYTES = 128;
/** NumPy's type string and the size of a value, for each dtype. */
export const FLOATS = { float64: { type: '<f8', bytes: 8 }, float32: { type: '<f4', bytes: 4 } } as const;

/** Builds the header of an array in row-major order. `type` is a NumPy type string such as `<f8`. */
export function npyHeader(type: string, shape: readonly number[]): Uint8Array {
  const start = NPY_MAGIC.length + 2;
  const description = `{'descr': '${type}', 'fortran_order': False, 'shape': (${shape.map((size) => `${size},`).join(' ')}), }`;
  const header = Buffer.from(`${NPY_MAGIC}  ${description.padEnd(HEADER_BYTES - start - 1)}\n`, 'latin1');
  viewOf(header).setUint16(NPY_MAGIC.length, HEADER_BYTES - start, true);
  return header;
}

/**
 * Writes the dense matrix alone. The header needs the row count, so it is rewritten at the end. If the sink cannot
 * seek, the values wait in a spool instead.
 */
export const npyFormat: OutputFormat = {
  isBinary: true,
  layout: 'dense',
  isMatrix: true,
  batchBytes: BATCH_BYTES,
  batchEncoder:
    () =>
    ({ matrix }) => [bytesIn((matrix as Matrix).values), bytesIn((matrix as Matrix).rowIndex)],
  async write(batches, sink, shape) {
    const { width, dtype } = shape.vectors as VectorShape;
    let rows = 0;
    const header = (): Uint8Array => npyHeader(FLOATS[dtype].type, [rows, width]);
    const { writeAt } = sink;
    const spool = writeAt ? undefined : sink.spool();
    if (writeAt) await sink.write(header());
    for await (const [values, rowIndex] of batches) {
      rows += rowIndex.length / Uint32Array.BYTES_PER_ELEMENT;
      await (spool ?? sink).write(values);
    }
    await (writeAt ? writeAt(header(), 0) : sink.write(header()));
    for (const bytes of spool?.read() ?? []) await sink.write(bytes);
  },
};
