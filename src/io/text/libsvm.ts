// The reader of libsvm files. Each line is `label index:value index:value ...`, with indices that ascend from 1, and
// `#` starts a comment. The result has Spark's two columns, `label` and `features`.
import { Schema } from 'apache-arrow';
import { doublesToArrow, sparseVectorType, vectorsToArrow } from '../../columns/arrow-output.js';
import { describeField } from '../../columns/arrow-types.js';
import { vectorAttributes, vectorMlAttr } from '../../columns/ml-attr.js';
import { outputField } from '../../columns/output-field.js';
import { type ByteSource, sourceOfRandomAccess, toRandomAccess } from '../bytes.js';
import {
  batchOf,
  declaredColumns,
  type LocatedBatch,
  type OpenFile,
  type ReadContext,
  selectColumns,
} from '../format.js';
import { fieldsOf, LibsvmParser, type LibsvmRows, NUMBER } from './libsvm-rows.js';
import { splitLines } from './lines.js';
import { restoreArray, type Spill, spillArray } from './spilled-array.js';

/** Whether text starts like libsvm: its first line with several fields has a number and then an `index:value` pair. */
export function isLibsvm(start: string): boolean {
  const [label, pair] =
    splitLines(start)
      .map(fieldsOf)
      .find(({ length }) => length > 1) ?? [];
  return pair !== undefined && NUMBER.test(label) && /^(?:\d+|qid):[^:]*$/.test(pair);
}

/**
 * Opens a libsvm file. Without `numFeatures`, a first pass finds the largest index, and keeps its rows in the spill if
 * there is one. A stream is then read into memory, so that it can be read again.
 */
export async function openLibsvm(
  text: ByteSource,
  { numFeatures, onScanProgress, spill }: ReadContext,
): Promise<OpenFile> {
  const { name: file } = text;
  const source =
    numFeatures === undefined && !text.repeatable ? sourceOfRandomAccess(await toRandomAccess(text), file) : text;
  const spilled: (() => LibsvmRows)[] = [];
  let [width, rows] = [numFeatures ?? 0, 0];
  if (numFeatures === undefined) {
    const parser = new LibsvmParser(source, undefined);
    for await (const part of parser.batches()) {
      if (spill) spilled.push(spillRows(spill, part));
      rows += part.labels.length;
      onScanProgress?.(rows);
    }
    width = parser.largestIndex;
  }

  async function* rowsOf(numCols: number): AsyncGenerator<LibsvmRows> {
    // If some row is too wide, parse again, because only the parser can report its line.
    if (spilled.length > 0 && width <= numCols) for (const restore of spilled) yield restore();
    else for await (const part of new LibsvmParser(source, numCols).batches()) yield copyOf(part);
  }

  return {
    name: file,
    columns: declaredColumns(libsvmSchema(width)),
    rows: numFeatures === undefined ? rows : undefined,
    minVectorWidth: width,
    async *chunks(schema): AsyncGenerator<LocatedBatch> {
      // The width comes from the schema, since another file of the same table may be wider.
      const features = schema.fields.find(({ name }) => name === 'features');
      const numCols = features ? (vectorAttributes(describeField(features)).size as number) : width;
      let firstRow = 0;
      for await (const { labels, lines, ...cells } of rowsOf(numCols)) {
        const { length } = labels;
        const children = [doublesToArrow(labels), vectorsToArrow({ layout: 'csr', numCols, ...cells }, 0, length)];
        const batch = selectColumns(batchOf(libsvmSchema(numCols), length, children), schema);
        yield { batch, place: { file, firstRow, lines } };
        firstRow += length;
      }
    },
  };
}

function libsvmSchema(width: number): Schema {
  return new Schema([outputField('label'), outputField('features', sparseVectorType(), vectorMlAttr(width))]);
}

function copyOf({ labels, lines, indptr, indices, values }: LibsvmRows): LibsvmRows {
  return {
    labels: labels.slice(),
    lines: lines.slice(),
    indptr: indptr.slice(),
    indices: indices.slice(),
    values: values.slice(),
  };
}

/** Stores the rows, and returns the function that reads them back. */
function spillRows(spill: Spill, rows: LibsvmRows): () => LibsvmRows {
  const labels = spillArray(spill, rows.labels);
  const lines = spillArray(spill, rows.lines);
  const indptr = spillArray(spill, rows.indptr);
  const indices = spillArray(spill, rows.indices);
  const values = spillArray(spill, rows.values);
  return () => ({
    labels: restoreArray(spill, labels, Float64Array),
    lines: restoreArray(spill, lines, Float64Array),
    indptr: restoreArray(spill, indptr, Int32Array),
    indices: restoreArray(spill, indices, Int32Array),
    values: restoreArray(spill, values, Float64Array),
  });
}
