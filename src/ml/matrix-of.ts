import type { Data, Frame } from '../columns/frame.js';
import type { Layout, Matrix, MatrixFor } from '../columns/matrix.js';
import { toFrame } from '../columns/to-frame.js';
import { Encoder } from '../encode/encoder.js';
import { checkValue } from '../encode/option-rules.js';
import { type AnyEncodeOptions, checkEncodeOptions, type EncodeOptions } from '../encode/options.js';
import { quote, RFormulaError } from '../errors.js';
import { specOfColumn } from '../fit/infer-input-types.js';
import { NameFinder } from '../formula/name-finder.js';
import type { Dtype } from '../kernel/output-window.js';
import { COLUMN_NAME } from './shared-params.js';

/**
 * Reads a vector column, such as the features of a transformed table, into a matrix. The values are copied.
 * A numeric column called `label` comes along as the label.
 *
 * @example
 * const { values, indices, indptr } = matrixOf(await readTable('features.parquet'), 'features', { layout: 'csr' });
 */
export function matrixOf<L extends Layout = 'dense', D extends Dtype = 'float64', LD extends Dtype = 'float64'>(
  table: Data,
  column = 'features',
  options?: EncodeOptions<L, D, LD>,
): MatrixFor<L, D, LD> {
  checkValue('column', column, COLUMN_NAME);
  checkEncodeOptions(options);
  const frame = toFrame(table);
  const hasLabel = frame.has('label') && frame.describe('label').type === 'number';
  return readVectors(frame, column, hasLabel ? 'label' : undefined, options) as MatrixFor<L, D, LD>;
}

/** Copies a vector column into a matrix. The encoder does it, as for a formula whose only term is that column. */
export function readVectors(
  frame: Frame,
  column: string,
  labelColumn: string | undefined,
  options?: AnyEncodeOptions,
): Matrix {
  const { name, type, holds } = frame.describe(new NameFinder(frame).require(column));
  if (type !== 'vector')
    throw new RFormulaError('COLUMN_TYPE', `Column ${quote(name)} holds ${holds}, not vectors.`, { column: name });
  const spec = specOfColumn(frame, name);
  const label =
    labelColumn === undefined ? undefined : ({ name: labelColumn, column: labelColumn, type: 'number' } as const);
  const encoder = new Encoder({ ...spec, label }, 'error', name);
  try {
    return encoder.encode(encoder.binder().bind(frame), 0, frame.numRows, options);
  } catch (error) {
    if (!(error instanceof RFormulaError) || error.code !== 'MISSING_VALUE') throw error;
    const message = `Row ${error.row}: the vector in column ${quote(name)} is null, or has a null in it. Drop or fill such rows first.`;
    throw new RFormulaError('MISSING_VALUE', message, { column: name, row: error.row });
  } finally {
    encoder.lease.release();
  }
}
