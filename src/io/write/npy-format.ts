// NumPy's .npy: a header, and then the values of one array.
import type { Matrix } from '../../columns/matrix.js';
import { bytesIn, viewOf } from '../bytes.js';
import type { OutputFormat, VectorShape } from './output.js';

export const PIECE_BYTES = 2 ** 24;
const NPY_MAGIC = '\x93NUMPY\x01\x00';
/** Always this long, so that it can be written over once the rows are counted. */
export const HEADER_BYTES = 128;
export const FLOATS = { float64: { type: '<f8', bytes: 8 }, float32: { type: '<f4', bytes: 4 } } as const;

export function npyHeader(type: string, shape: readonly number[]): Uint8Array {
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
    const { writeAt } = sink;
    const spool = writeAt ? undefined : sink.spool();
    if (writeAt) await sink.write(header());
    for await (const [values, rowIndex] of pieces) {
      rows += rowIndex.length / Uint32Array.BYTES_PER_ELEMENT;
      await (spool ?? sink).write(values);
    }
    await (writeAt ? writeAt(header(), 0) : sink.write(header()));
    for (const bytes of spool?.read() ?? []) await sink.write(bytes);
  },
};
